import { join, relative } from "node:path";
import type { Artifact } from "../bundle/artifact.ts";
import { buildServices } from "../bundle/build-services.ts";
import { ignoreWorkFolder } from "../engine/private-files.ts";
import type { CommonOptions } from "./program.ts";
import { type Project, planProject } from "./project.ts";
import { print, printJson, warn } from "./terminal.ts";

export async function buildProject({ plan, paths }: Project): Promise<Record<string, Artifact>> {
  ignoreWorkFolder(paths.root);
  const artifacts = await buildServices(plan, paths);
  for (const warning of Object.values(artifacts).flatMap(({ warnings }) => warnings)) warn(warning);
  return artifacts;
}

export async function build(options: CommonOptions & { json?: boolean }): Promise<void> {
  const project = planProject(options);
  const artifacts = await buildProject(project);
  if (options.json) return printJson({ services: artifacts });
  for (const { service, directory, files, buildId } of Object.values(artifacts)) {
    const kibibytes = Math.ceil(files.reduce((total, { size }) => total + size, 0) / 1024);
    const folder = relative(".", join(project.paths.root, directory));
    print(`${service}: ${folder} (${files.length} files, ${kibibytes} KiB, build ${buildId})`);
  }
}
