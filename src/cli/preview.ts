import { previewChanges } from "../engine/deploy.ts";
import { type ChangeFormat, changesAsMarkdown, changesAsText } from "./change-formats.ts";
import type { CommonOptions } from "./program.ts";
import { print, printJson } from "./terminal.ts";
import { prepareDeployment } from "./workspaces.ts";

interface PreviewOptions extends CommonOptions {
  format: ChangeFormat;
  detailedExitcode?: boolean;
}

export async function preview(options: PreviewOptions): Promise<void> {
  const changes = await previewChanges(await prepareDeployment(options));
  if (options.format === "json") printJson({ changes });
  else print(options.format === "markdown" ? changesAsMarkdown(changes) : changesAsText(changes));
  if (options.detailedExitcode && changes.length > 0) process.exitCode = 2;
}
