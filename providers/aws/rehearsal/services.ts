import { finished } from "node:stream/promises";
import { type Graph, resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { listenOnLoopback } from "../../../src/rehearsal/loopback.ts";
import type { RehearsedService, StageContext } from "../../rehearsal.ts";
import { TYPES } from "../resource-facts.ts";
import { SCHEDULED_TIME } from "../runtime/settings.ts";
import { type Alias, type FunctionUrl, functionUrlListener } from "./function-url.ts";
import type { Iam } from "./iam.ts";
import { type LambdaFunction, runFunction } from "./lambda-function.ts";

interface Schedule {
  scheduleExpression: string;
  target: { arn: string; roleArn: string; input: string };
}

interface Distribution {
  domainName: string;
  aliases: string[];
  origins: { domainName: string; customHeaders: { name: string; value: string }[] }[];
}

export interface RunningService extends RehearsedService {
  stop(): Promise<void>;
}

/** The domains that DNS leads to a distribution in front of `host`. */
function aliasesOf(graph: Graph, host: string): Alias[] {
  const records = resourcesOfType<{ name: string; aliases?: { name: string }[] }>(graph, TYPES.record);
  return resourcesOfType<Distribution>(graph, TYPES.distribution).flatMap(({ domainName, aliases, origins }) => {
    const origin = origins.find((candidate) => candidate.domainName === host);
    if (!origin) return [];
    const headers = Object.fromEntries(origin.customHeaders.map(({ name, value }) => [name, value]));
    return aliases
      .filter((domain) => records.some((record) => record.name === domain && record.aliases?.[0]?.name === domainName))
      .map((domain) => ({ domain, headers }));
  });
}

/** A function, with its URL and its schedules. */
export async function runService(
  lambda: LambdaFunction,
  graph: Graph,
  iam: Iam,
  context: StageContext,
): Promise<RunningService> {
  const pool = runFunction(lambda, iam, context);
  const url = resourcesOfType<FunctionUrl>(graph, TYPES.functionUrl).find((one) => one.functionName === lambda.name);
  const host = url ? new URL(url.functionUrl).host : "";
  const aliases = aliasesOf(graph, host);
  const server = url && (await listenOnLoopback(functionUrlListener({ graph, iam, lambda, url, aliases, pool })));
  for (const name of [host, ...aliases.map(({ domain }) => domain)]) {
    if (server) context.network.serve(name, server.origin);
  }

  const schedules = resourcesOfType<Schedule>(graph, TYPES.schedule).filter(({ target }) => target.arn === lambda.arn);
  return {
    origin: url?.authorizationType === "NONE" ? server?.origin : undefined,
    schedules: [...new Set(schedules.map(({ scheduleExpression }) => scheduleExpression))],
    async fire(expression) {
      for (const { target } of schedules.filter(({ scheduleExpression }) => scheduleExpression === expression)) {
        iam.assume(target.roleArn, "scheduler.amazonaws.com").demand("lambda:InvokeFunction", lambda.arn);
        const { output } = await pool.invoke(
          JSON.parse(target.input.replace(SCHEDULED_TIME, new Date().toISOString())),
        );
        await finished(output.resume());
      }
    },
    stop: async () => void (await Promise.all([pool.stop(), server?.close()])),
  };
}
