import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { type Graph, resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { WaybillError } from "../../../src/errors.ts";
import { TYPES } from "../resource-facts.ts";

/** A project's production deployment, as Vercel would put it together from the Graph. */
export interface Deployment {
  service: string;
  /** `<size>~<sha1>` by path from the project's root. */
  files: Record<string, string>;
  pathPrefix: string;
  variables: Record<string, string>;
  domains: string[];
  /** Which of its addresses ask for a Vercel login. */
  protection: string;
}

export function deploymentsIn(graph: Graph): Deployment[] {
  const ofProject = <Values>(type: string, id: string): Values[] =>
    resourcesOfType<Values & { projectId: string }>(graph, type).filter(({ projectId }) => projectId === id);
  type Uploaded = Pick<Deployment, "files" | "pathPrefix"> & { production?: boolean; environment?: object };

  return resourcesOfType<{ vercelAuthentication?: { deploymentType: string } }>(graph, TYPES.project).flatMap(
    ({ id, owner, vercelAuthentication }) => {
      const uploaded = ofProject<Uploaded>(TYPES.deployment, id).find(({ production }) => production);
      if (!uploaded || !owner) return [];
      const ofProduction = ofProject<{ key: string; value: string; targets: string[] }>(TYPES.variable, id)
        .filter(({ targets }) => targets.includes("production"))
        .map(({ key, value }) => [key, value]);
      return {
        service: owner.identity,
        files: uploaded.files,
        pathPrefix: uploaded.pathPrefix,
        variables: { ...Object.fromEntries(ofProduction), ...uploaded.environment },
        domains: ofProject<{ domain: string }>(TYPES.domain, id).map(({ domain }) => domain),
        protection: vercelAuthentication?.deploymentType ?? "standardProtectionNew",
      };
    },
  );
}

/** Copies the listed files from `root` to `folder`, checked as Vercel checks them. Gives their paths there. */
export function upload(
  { files, pathPrefix }: Pick<Deployment, "files" | "pathPrefix">,
  root: string,
  folder: string,
): string[] {
  return Object.entries(files).map(([file, digest]) => {
    const bytes = readFileSync(resolve(root, file));
    if (digest !== `${bytes.length}~${createHash("sha1").update(bytes).digest("hex")}`) {
      throw new WaybillError(`${file} is not the file that the deployment lists.`, "Build again.");
    }
    const path = file.startsWith(pathPrefix) ? file.slice(pathPrefix.length) : file;
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
    return path;
  });
}
