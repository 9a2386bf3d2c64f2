import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import { type Graph, resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { EVENT_BYTES, jsonBytes } from "../limits.ts";
import { TYPES } from "../resource-facts.ts";
import type { UrlEvent } from "../runtime/url-event.ts";
import type { Iam } from "./iam.ts";
import type { InstancePool } from "./instance-pool.ts";
import type { LambdaFunction } from "./lambda-function.ts";
import { Refusal } from "./refusal.ts";
import { sha256 } from "./signature.ts";
import { relayAnswer } from "./url-response.ts";

export interface FunctionUrl {
  functionName: string;
  functionUrl: string;
  authorizationType: "NONE" | "AWS_IAM";
}

/** A CloudFront distribution's name for a function URL, and the headers that it adds. */
export interface Alias {
  domain: string;
  headers: Record<string, string>;
}

interface Endpoint {
  graph: Graph;
  iam: Iam;
  lambda: LambdaFunction;
  url: FunctionUrl;
  aliases: Alias[];
  pool: InstancePool;
}

const ACTIONS = ["lambda:InvokeFunctionUrl", "lambda:InvokeFunction"];
/** Under these types Lambda passes a body as text. */
const TEXTUAL = /^(text\/|application\/(json|xml|javascript)\b)/i;

function authorize(
  endpoint: Endpoint,
  request: IncomingMessage,
  headers: Record<string, string>,
  body: Buffer,
): string | undefined {
  const { graph, iam, lambda, url } = endpoint;
  if (url.authorizationType === "NONE") {
    const granted = resourcesOfType(graph, TYPES.permission)
      .filter((permission) => permission.function === lambda.name && permission.principal === "*")
      .map(({ action }) => action);
    if (ACTIONS.every((action) => granted.includes(action))) return undefined;
    throw new Refusal(403, "AccessDenied", "Forbidden");
  }
  const signed = new Request(new URL(url.functionUrl).origin + request.url, { method: request.method, headers });
  const caller = iam.authenticate(signed, { service: "lambda", region: lambda.region, payloadHash: sha256(body) });
  for (const action of ACTIONS) caller.demand(action, lambda.arn, { "lambda:InvokedViaFunctionUrl": "true" });
  return caller.arn;
}

function eventOf(endpoint: Endpoint, request: IncomingMessage, body: Buffer): UrlEvent {
  const entries = Object.entries(request.headersDistinct);
  const headers = Object.fromEntries(entries.map(([name, values = []]) => [name, values.join(",")]));
  const ownHost = new URL(endpoint.url.functionUrl).host;
  const alias = endpoint.aliases.find(({ domain }) => domain === headers.host);
  if (alias) Object.assign(headers, alias.headers, { host: ownHost });
  const { host = "" } = headers;
  if (!/^[\w.-]+(:\d+)?$/.test(host) || !request.url?.startsWith("/")) throw new Refusal(400, "Invalid", "Bad Request");
  const userArn = authorize(endpoint, request, headers, body);

  const [, rawPath = "/", rawQueryString = ""] = /^([^?]*)\??(.*)$/s.exec(request.url) ?? [];
  const isText = TEXTUAL.test(headers["content-type"] ?? "") && !headers["content-encoding"];
  const sourceIp = "127.0.0.1";
  return {
    version: "2.0",
    rawPath,
    rawQueryString,
    // A browser that comes by the rehearsal's own address must be given links that work there.
    headers: { ...headers, "x-forwarded-for": sourceIp, "x-forwarded-proto": host === ownHost ? "https" : "http" },
    cookies: request.headers.cookie?.split(/; */),
    body: body.length > 0 ? body.toString(isText ? "utf8" : "base64") : undefined,
    isBase64Encoded: body.length > 0 && !isText,
    requestContext: {
      domainName: host,
      http: { method: request.method ?? "GET", sourceIp },
      authorizer: userArn ? { iam: { userArn } } : undefined,
    },
  };
}

export function functionUrlListener(endpoint: Endpoint): RequestListener {
  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const event = eventOf(endpoint, request, await buffer(request));
    if (jsonBytes(event) > EVENT_BYTES) {
      throw new Refusal(413, "RequestTooLarge", `Request must be smaller than ${EVENT_BYTES} bytes, once encoded.`);
    }
    await relayAnswer(await endpoint.pool.invoke(event), response);
  }
  return (request, response) =>
    void answer(request, response).catch((error: unknown) => {
      if (response.headersSent) return void response.destroy();
      const { status, message } = error instanceof Refusal ? error : { status: 502, message: "Internal Server Error" };
      response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify({ Message: message }));
    });
}
