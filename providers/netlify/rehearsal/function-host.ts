// Runs one function's archive on @netlify/functions-dev, behind the bootstrap that Netlify's tool put into it.
import module from "node:module";
import { join } from "node:path";
import process from "node:process";
import { answerWith, listenOnLoopback } from "../../../src/rehearsal/loopback.ts";
import { type FunctionJob, originFor, READY } from "./host-protocol.ts";

interface FunctionsDev {
  FunctionsHandler: new (
    options: object,
  ) => {
    match(request: Request, buildFolder: string): Promise<{ handle(request: Request): Promise<Response> } | undefined>;
  };
}

interface DevUtils {
  Reactive: new (value: object) => object;
  shouldBase64Encode(contentType: string): boolean;
}

type LambdaHandler = (...args: unknown[]) => Promise<{ statusCode: number; body: unknown }>;

const LARGEST_PAYLOAD = 6 * 1024 * 1024;
const BODILESS = [204, 205, 304];

process.stdin.on("end", () => process.exit()).resume();

const { name, schedule, folder, modules }: FunctionJob = JSON.parse(process.argv[2] ?? "");
const { FunctionsHandler }: FunctionsDev = await import(modules.functionsDev);
const { Reactive, shouldBase64Encode }: DevUtils = await import(modules.devUtils);

/** The emulator's Lambda gives every answer a stream, and then fails on a status that may have no body. */
function allowBodilessAnswers(): void {
  const { awslambda } = globalThis as unknown as { awslambda: { streamifyResponse(handler: unknown): LambdaHandler } };
  const { streamifyResponse } = awslambda;
  awslambda.streamifyResponse =
    (handler) =>
    async (...args) => {
      const result = await streamifyResponse(handler)(...args);
      return BODILESS.includes(result.statusCode) ? { ...result, body: null } : result;
    };
}

// This process is killed, not ended, and the emulator is slow to compile.
module.flushCompileCache?.();
allowBodilessAnswers();
const emulator = new FunctionsHandler({
  config: new Reactive({ functions: { [name]: { schedule } } }),
  destPath: folder,
  projectRoot: folder,
  userFunctionsPath: join(folder, "archives"),
  manifest: { functions: [{ name }] },
  geolocation: {},
  settings: {},
  siteId: process.env.SITE_ID,
  timeouts: { syncFunctions: schedule ? 30 : 60 },
});
// With no folder to build in, it keeps one warm instance of the archive, and does not rebuild it for each request.
const match = await emulator.match(new Request(`http://localhost/.netlify/functions/${name}`), "");
if (!match) throw new Error(`${name}.zip holds no function.`);

const invoke = async (request: Request): Promise<Response> => {
  // The emulator marks a binary body as base64, but leaves the encoding to its caller.
  const encoding = shouldBase64Encode(request.headers.get("content-type") ?? "") ? "base64" : "utf8";
  const payload = Buffer.from(await request.arrayBuffer()).toString(encoding);
  if (Buffer.byteLength(payload) > LARGEST_PAYLOAD) return new Response("Payload Too Large", { status: 413 });
  const { url, method, headers } = request;
  return match.handle(new Request(url, { method, headers, body: payload ? Buffer.from(payload) : null }));
};

const { origin } = await listenOnLoopback((request, response) =>
  answerWith(invoke, originFor(request.headers.host), request, response),
);
console.log(READY + origin);
