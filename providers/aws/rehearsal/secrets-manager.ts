import { type Graph, resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { TYPES } from "../resource-facts.ts";
import type { JsonCall } from "./json-service.ts";
import { Refusal } from "./refusal.ts";

interface SecretVersion {
  secretId: string;
  versionId: string;
  region: string;
  secretString: string;
}

export function getSecretValue(graph: Graph, { action, input, region, caller }: JsonCall): Response {
  caller.demand(`secretsmanager:${action}`, String(input.SecretId));
  const found = resourcesOfType<SecretVersion>(graph, TYPES.secretVersion).find(
    (one) =>
      one.secretId === input.SecretId && one.region === region && one.versionId === (input.VersionId ?? one.versionId),
  );
  if (found && action === "GetSecretValue") return Response.json({ SecretString: found.secretString });
  throw new Refusal(400, "ResourceNotFound", "Secrets Manager has no such version of that secret.");
}
