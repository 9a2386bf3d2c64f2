import { readFileSync } from "node:fs";
import { type Agent, request } from "node:http";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import { buffer, text } from "node:stream/consumers";
import { afterAll } from "vitest";
import { hashOfFiles } from "../../providers/local/infra/process/release-folder.ts";
import { Process } from "../../providers/local/infra/resources/process.ts";
import { buildService } from "../../src/bundle/build-service.ts";
import { scratch, writeFiles } from "./scratch.ts";

export const PATIENTLY = { timeout: 60_000, interval: 50 };

const started: (() => Promise<void>)[] = [];

afterAll(() => Promise.all(started.splice(0).map((stop) => stop())));

export function buildHandler(root: string, source: string, service = {}, stores = []) {
  writeFiles(root, { "app.ts": source });
  return buildService({
    paths: { root, appDir: root },
    stack: { project: "shop", stack: "local", target: "node", ephemeral: false, vendors: {} },
    stores,
    logging: { sinks: {}, loggers: [] },
    service: {
      key: "api",
      target: "node",
      physicalName: "shop-local-api",
      entry: ["app.ts"],
      uses: {},
      calls: [],
      public: true,
      env: {},
      secrets: [],
      files: [],
      imports: [],
      cron: [],
      hosts: [],
      headers: {},
      build: { minify: true, sourcemap: true, define: {}, alias: {}, external: [], globals: [] },
      expressions: {},
      ...service,
    },
  });
}

/** Drives the Process resource as the engine would, on a real build. */
export function nodeService(root = scratch(), fixed = {}) {
  const context = { root, status() {} };
  const service = {
    root,
    context,
    state: undefined,
    async inputs(source: string, { calls = [], stores = [], ...changes } = {}) {
      const uses = Object.fromEntries(stores.map(({ key }) => [key, "write"]));
      const target = fixed.bun ? "bun" : "node";
      const { buildId, directory, files } = await buildHandler(root, source, { calls, uses, target }, stores);
      return {
        ...{ name: "api", stack: "local", service: "api", appDir: ".", public: true, host: "127.0.0.1", port: 0 },
        ...{ workers: 1, cron: [], env: {}, secrets: {}, bindings: {} },
        ...{ buildId, directory, filesHash: hashOfFiles(files), ...fixed, ...changes },
      };
    },
    async apply(inputs) {
      started.push(() => Process.delete(inputs, context));
      const { state } = service;
      const outputs = await (state ? Process.update(state, inputs, context) : Process.create(inputs, context));
      service.state = { ...inputs, ...outputs };
      return service.state;
    },
    up: async (source: string, changes = {}) => service.apply(await service.inputs(source, changes)),
    get: async (path = "/") => (await send(service.state.url, { path })).body.toString(),
    log: () => readFileSync(join(root, service.state.log), "utf8"),
  };
  return service;
}

/** Unlike `fetch`, this leaves the path and the body's encoding alone, and never retries. */
export function send(url: string, { body, agent = false, ...options }: { agent?: Agent | false } = {}) {
  return new Promise((resolve, reject) => {
    const sent = request(url, { agent, ...options }, (response) => {
      const { statusCode: status, statusMessage, headers } = response;
      buffer(response).then(
        (body) => resolve({ status, statusMessage, headers, body, reused: sent.reusedSocket }),
        reject,
      );
    });
    sent.on("error", reject).end(body);
  });
}

export function sendRaw(port: number, bytes: string) {
  const socket = connect(port, "127.0.0.1");
  socket.write(bytes);
  return text(socket);
}

export async function occupyPort(port = 0) {
  const server = createServer();
  await new Promise((resolve) => server.listen(port, "127.0.0.1", resolve));
  return { port: (server.address() as AddressInfo).port, free: () => new Promise((done) => server.close(done)) };
}

export async function freePort() {
  const { port, free } = await occupyPort();
  await free();
  return port;
}
