// Takes the place of aws-lambda-ric, which must be compiled, and copies what matters to a streaming handler.
import { once } from "node:events";
import { type ClientRequest, get, type IncomingMessage, request } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { pathToFileURL } from "node:url";

const { env } = process;
const api = `http://${env.AWS_LAMBDA_RUNTIME_API}/2018-06-01/runtime/invocation`;

const HttpResponseStream = {
  from(stream: ClientRequest, head: object): ClientRequest {
    stream.setHeader("content-type", "application/vnd.awslambda.http-integration-response");
    const write = stream.write.bind(stream);
    // As on Lambda, a stream that ends with no write loses its head.
    stream.write = (chunk: string | Uint8Array): boolean => {
      stream.write = write;
      write(JSON.stringify(head) + "\0".repeat(8));
      return write(chunk);
    };
    return stream;
  },
};
Object.assign(globalThis, { awslambda: { streamifyResponse: (handler: unknown) => handler, HttpResponseStream } });

const [file, name = ""] = (env._HANDLER ?? "").split(".");
const handler = (await import(pathToFileURL(join(env.LAMBDA_TASK_ROOT ?? "", `${file}.mjs`)).href))[name];

for (;;) {
  const [next] = (await once(get(`${api}/next`, { agent: false }), "response")) as [IncomingMessage];
  const event = await json(next);
  const awsRequestId = next.headers["lambda-runtime-aws-request-id"];
  const context = {
    awsRequestId,
    functionName: env.AWS_LAMBDA_FUNCTION_NAME,
    functionVersion: env.AWS_LAMBDA_FUNCTION_VERSION,
    memoryLimitInMB: env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    logGroupName: env.AWS_LAMBDA_LOG_GROUP_NAME,
    logStreamName: env.AWS_LAMBDA_LOG_STREAM_NAME,
    invokedFunctionArn: next.headers["lambda-runtime-invoked-function-arn"],
    getRemainingTimeInMillis: () => Number(next.headers["lambda-runtime-deadline-ms"]) - Date.now(),
  };
  const headers = { "transfer-encoding": "chunked" };
  const stream = request(`${api}/${awsRequestId}/response`, { method: "POST", headers, agent: false });
  const accepted = once(stream, "response");
  try {
    await handler(event, stream, context);
  } catch (error) {
    console.error("Invoke Error", error);
    const body = Buffer.from(JSON.stringify({ errorMessage: error instanceof Error ? error.message : String(error) }));
    stream.addTrailers({ "lambda-runtime-function-error-body": body.toString("base64") });
    stream.end();
  }
  (await accepted)[0].resume();
}
