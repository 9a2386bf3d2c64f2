import { join } from "node:path";
import { type Graph, resourcesOfType } from "../../../src/engine/graph/graph.ts";
import type { VendorRehearsal } from "../../rehearsal.ts";
import { TYPES } from "../resource-facts.ts";
import { openDynamoDb } from "./dynamodb.ts";
import { iamOf } from "./iam.ts";
import { answerJson } from "./json-service.ts";
import type { LambdaFunction } from "./lambda-function.ts";
import { openS3, S3_HOST } from "./s3.ts";
import { getSecretValue } from "./secrets-manager.ts";
import { type RunningService, runService } from "./services.ts";

function notServed({ url }: Request): Response {
  return new Response(`The rehearsal does not serve ${new URL(url).hostname}.\n`, { status: 400 });
}

export const rehearsal: VendorRehearsal = {
  async open(context) {
    const { root, dataDir, network, log } = context;
    const s3 = openS3(join(dataDir, "s3"));
    const dynamoDb = openDynamoDb(root, join(dataDir, "dynamodb"));
    let graph: Graph = { resources: [] };
    let iam = iamOf(graph, log);
    let services: Record<string, RunningService> = {};
    const stopServices = (): Promise<unknown> => Promise.all(Object.values(services).map((service) => service.stop()));

    network.serve("*.on.aws", notServed);
    network.serve("*.amazonaws.com", (request) => {
      const { hostname } = new URL(request.url);
      if (S3_HOST.test(hostname)) return s3.answer(request, iam);
      if (hostname.startsWith("dynamodb.")) return answerJson(request, iam, dynamoDb.answer);
      if (hostname.startsWith("secretsmanager."))
        return answerJson(request, iam, (call) => getSecretValue(graph, call));
      return notServed(request);
    });

    return {
      async applyStores(next) {
        [graph, iam] = [next, iamOf(next, log)];
        s3.apply(graph);
        await dynamoDb.apply(graph);
      },
      async applyServices() {
        await stopServices();
        services = {};
        for (const lambda of resourcesOfType<LambdaFunction>(graph, TYPES.function)) {
          services[lambda.owner?.identity ?? lambda.name] = await runService(lambda, graph, iam, context);
        }
        return services;
      },
      stop: () => stopServices().then(dynamoDb.stop),
    };
  },
};
