import type { Plan } from "../plan/plan.ts";
import type { Artifact, ProjectPaths } from "./artifact.ts";
import { buildRequests } from "./build-request.ts";
import { buildService } from "./build-service.ts";

/** The artifact of each service of a Plan, by key. */
export async function buildServices(plan: Plan, paths: ProjectPaths): Promise<Record<string, Artifact>> {
  const artifacts = await Promise.all(buildRequests(plan, paths).map((request) => buildService(request)));
  return Object.fromEntries(artifacts.map((artifact) => [artifact.service, artifact]));
}
