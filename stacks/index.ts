// The program that plain `pulumi` runs. Waybill's own commands declare the same `App`, inline.
import { Config, getProject, RunError } from "@pulumi/pulumi";
import { checkAccounts } from "../src/engine/accounts.ts";
import { checkProjectName } from "../src/engine/project-file.ts";
import { isWaybillError } from "../src/errors.ts";
import { App, planApp } from "./components/app.ts";

function declareApp(): App {
  try {
    const planned = planApp({ manifest: new Config("waybill").get("manifest") });
    checkProjectName(planned.plan.project, getProject());
    checkAccounts(planned.plan, planned.paths.root);
    return new App(planned.plan.project, planned);
  } catch (error) {
    // Pulumi prints a RunError without a stack trace.
    throw isWaybillError(error) ? new RunError(error.message) : error;
  }
}

export const { services, caches, directories, databases } = declareApp().outputs;
