import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { createInterface } from "node:readline";
import { PassThrough, type Readable } from "node:stream";
import { listenOnLoopback } from "../../../src/rehearsal/loopback.ts";

/** How to start a function's instances. */
export interface Launch {
  arn: string;
  /** The runtime interface client's main file. */
  client: string;
  folder: string;
  env: Record<string, string>;
  timeoutMs: number;
  log(line: string): void;
}

export interface Invocation {
  payload: string;
  /** `output` fails if the function does. */
  resolve(answer: { type: string | undefined; output: Readable }): void;
  reject(error: Error): void;
}

/** One execution environment: a process behind its own Runtime API. */
export interface Instance {
  /** Only after `onIdle`. */
  invoke(invocation: Invocation): void;
  kill(): Promise<void>;
}

interface Events {
  onIdle(instance: Instance): void;
  onExit(instance: Instance): void;
}

const canFreeze = process.platform !== "win32";

/** A frozen process cannot notice that the rehearsal was killed, so a shell waits for that on its behalf. */
function endWithThisProcess(child: ChildProcess): void {
  const script = 'trap "" INT TERM HUP; read -r _; kill -9 "$1"';
  const watcher = spawn("sh", ["-c", script, "sh", String(child.pid)], { stdio: ["pipe", "ignore", "ignore"] });
  child.once("exit", () => watcher.kill("SIGKILL"));
}

function failureOf({ trailers }: IncomingMessage): Error | undefined {
  const body = trailers["lambda-runtime-function-error-body"];
  return body ? new Error(JSON.parse(Buffer.from(body, "base64").toString()).errorMessage) : undefined;
}

export async function startInstance(launch: Launch, { onIdle, onExit }: Events): Promise<Instance> {
  let waiting: ServerResponse | undefined;
  let current: (Invocation & { output?: PassThrough; timer: NodeJS.Timeout }) | undefined;

  function settle(error?: Error): void {
    clearTimeout(current?.timer);
    if (error) current?.reject(error);
    if (error && !current?.output?.writableEnded) current?.output?.destroy(error);
    current = undefined;
  }

  const api = await listenOnLoopback((request, response) => {
    if (request.url?.endsWith("/invocation/next")) {
      settle(new Error("The function gave no response."));
      waiting = response;
      if (canFreeze) child.kill("SIGSTOP");
      return onIdle(instance);
    }
    request.on("error", () => {}).on("end", () => response.writeHead(202).end());
    if (!current || !request.url?.endsWith("/response")) return void request.resume();
    const output = new PassThrough().on("error", () => {});
    request.pipe(output, { end: false });
    request.on("end", () => {
      const failure = failureOf(request);
      if (failure) output.destroy(failure);
      else output.end();
    });
    current.output = output;
    current.resolve({ type: request.headers["content-type"], output });
  });

  const env = { ...launch.env, AWS_LAMBDA_RUNTIME_API: `127.0.0.1:${api.port}` };
  const child = spawn(process.execPath, [launch.client], {
    cwd: launch.folder,
    env,
    stdio: ["ignore", "pipe", "pipe"],
  });
  if (canFreeze) endWithThisProcess(child);
  for (const input of [child.stdout, child.stderr]) createInterface({ input }).on("line", launch.log);
  child.on("error", (error) => launch.log(error.message));
  const exited = new Promise((resolve) => child.once("close", resolve)).then(() => {
    settle(new Error("The runtime exited."));
    onExit(instance);
    return api.close();
  });

  const instance: Instance = {
    invoke(invocation) {
      const timer = setTimeout(() => {
        const message = `Task timed out after ${launch.timeoutMs / 1000} seconds`;
        launch.log(message);
        settle(new Error(message));
        child.kill("SIGKILL");
      }, launch.timeoutMs);
      current = { ...invocation, timer };
      if (canFreeze) child.kill("SIGCONT");
      waiting?.writeHead(200, {
        "content-type": "application/json",
        "lambda-runtime-aws-request-id": randomUUID(),
        "lambda-runtime-deadline-ms": Date.now() + launch.timeoutMs,
        "lambda-runtime-invoked-function-arn": launch.arn,
      });
      waiting?.end(invocation.payload);
    },
    kill() {
      child.kill("SIGKILL");
      return exited;
    },
  };
  return instance;
}
