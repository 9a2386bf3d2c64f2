import { type DeployOptions, deploy } from "./deploying.ts";
import type { CommonOptions } from "./program.ts";
import { prepareDeployment } from "./workspaces.ts";

export async function up(options: CommonOptions & DeployOptions): Promise<void> {
  await deploy(await prepareDeployment(options), options);
}
