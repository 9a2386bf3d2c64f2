import { beforeAll, describe } from "vitest";
import { linkBun } from "../support/bun.ts";
import { hasRedis } from "../support/needs.ts";
import { deployLocally } from "./deploy-locally.ts";
import { conformanceProject, conformanceSuite } from "./index.ts";
import target from "./targets/bun.ts";

describe.runIf(hasRedis())("the conformance app on bun", () => {
  let deployed: Awaited<ReturnType<typeof deployLocally>>;
  beforeAll(async () => {
    const app = conformanceProject();
    await linkBun(app.root);
    deployed = await deployLocally(app, "bun");
  });

  conformanceSuite({ target, url: () => deployed.url, fire: () => deployed.fire() });
});
