import { previewChanges } from "../engine/deploy.ts";
import { type ChangeOptions, reportChanges } from "./change-formats.ts";
import type { CommonOptions } from "./program.ts";
import { prepareDeployment } from "./workspaces.ts";

export async function preview(options: CommonOptions & ChangeOptions): Promise<void> {
  const { changes } = await previewChanges(await prepareDeployment(options));
  reportChanges(changes, options);
}
