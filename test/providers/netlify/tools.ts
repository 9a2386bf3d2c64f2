import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import type { Project } from "../../support/project.ts";
import { installTool, linkTool } from "../../support/tools.ts";

export async function withFunctionTools(app: Project) {
  const functionsDev = await installTool("@netlify/functions-dev", "2.0.17");
  mkdirSync(join(app.root, "node_modules/@netlify"), { recursive: true });
  // The emulator depends on the packager, so one install gives both.
  for (const name of ["functions-dev", "zip-it-and-ship-it"]) {
    symlinkSync(join(functionsDev, "..", name), join(app.root, "node_modules/@netlify", name));
  }
  return app;
}

export async function withEdgeTools(app: Project) {
  await linkTool(app.root, "@netlify/edge-bundler", "16.2.0");
  await linkTool(app.root, "deno", "2.9.6");
  return app;
}
