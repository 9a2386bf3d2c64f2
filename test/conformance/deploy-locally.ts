import { join } from "node:path";
import { readRunRecord } from "../../providers/local/infra/process/run-record.ts";
import { fireSchedule } from "../../providers/local/infra/process/supervisor-client.ts";
import { type Project, succeeds } from "../support/project.ts";
import { conformanceSecrets } from "./secrets.ts";

/** Deploys the conformance app to this machine, as a user would. */
export async function deployLocally(app: Project, stack: string) {
  for (const [name, input] of Object.entries(conformanceSecrets)) {
    await succeeds(app.waybill(["secret", "set", name, "--stack", stack], { input }));
  }
  const { services } = await app.up("--stack", stack);
  const fire = () => fireSchedule(readRunRecord(join(app.root, ".waybill/run", stack, "web")), "*/5 * * * *");
  return { url: services.web.url, innerUrl: services.inner.url, fire };
}
