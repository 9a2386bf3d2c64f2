import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { packageRoot } from "../../src/package-files.ts";
import { project } from "../support/project.ts";
import { casesFor, type TargetRecord } from "./target.ts";

export { conformanceSecrets } from "./secrets.ts";

function copyOf(fixture: string) {
  const app = project({});
  cpSync(join(import.meta.dirname, fixture), app.root, { recursive: true });
  return app;
}

export const conformanceProject = () => copyOf("app");

export interface SuiteOptions {
  target: TargetRecord;
  /** Of the service `web`. */
  url: () => string;
  /** Fires its schedule. */
  fire?: () => Promise<unknown>;
}

export function conformanceSuite({ target, url, fire }: SuiteOptions) {
  describe.concurrent("conformance", () => {
    for (const { name, run, cannot, untried } of casesFor(target)) {
      const title = cannot ? `${name} fails, as listed` : name;
      test.skipIf(untried)(title, () => run({ url: url(), fire, patience: 20_000 }));
    }
  });
}

/** A Hono app as its authors would write it, with one service, `web`, and no stores. */
export function honoProject() {
  const app = copyOf("hono");
  symlinkSync(join(packageRoot, "node_modules/hono"), join(app.root, "node_modules/hono"));
  return app;
}

export function honoSuite(url: () => string) {
  test("a Hono app runs as it is", async () => {
    const call = (path: string, init?: RequestInit) => fetch(new URL(path, url()), init);
    const greeting = await call("/hello/Ad%C3%A1");
    expect(await greeting.json()).toEqual({ greeting: "hello", name: "Adá" });
    expect(greeting.headers.get("access-control-allow-origin")).toBe("*");
    expect(greeting.headers.getSetCookie()).toEqual(["a=1; Path=/", "b=2; Path=/"]);
    const form = new FormData();
    form.set("file", new File(["contents"], "a.txt"));
    expect(await (await call("/form", { method: "POST", body: form })).text()).toBe("a.txt: contents");
    expect(await (await call("/stream")).text()).toBe("one\ntwo\n");
    expect(await (await call("/nothing")).text()).toBe("404 Not Found");
  });
}
