import { once } from "node:events";
import { readFileSync } from "node:fs";
import { Agent, createServer, get, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { nodeService, PATIENTLY, send, sendRaw } from "../../../../support/node-service.ts";

const BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
const MIB = 1024 * 1024;
const service = nodeService();
const ask = (path: string, options = {}) => send(service.state.url, { path, ...options });
const notes = async () => JSON.parse(await service.get("/notes"));

beforeAll(() => service.up(readFileSync(new URL("sample-app.ts", import.meta.url), "utf8")));
afterAll(() => expect(service.log()).not.toMatch(/starting another|Warning/));

test("two cookies stay two headers", async () => {
  expect(await ask("/cookies")).toMatchObject({
    statusMessage: "Baked",
    headers: { "set-cookie": ["a=1; Expires=Wed, 21 Oct 2037 07:28:00 GMT", "b=2"] },
  });
});

test.each(["text/plain", "application/json", "image/png"])("every byte passes both ways as %s", async (type) => {
  expect((await ask("/echo", { method: "POST", body: BYTES, headers: { "content-type": type } })).body).toEqual(BYTES);
  expect((await ask("/bytes")).body).toEqual(BYTES);
});

test("headers keep their bytes, and the length is the body's own", async () => {
  expect((await ask("/latin1")).headers["x-name"]).toBe("café");
  expect((await ask("/text")).headers).toMatchObject({ "content-length": "6", "x-kind": "text" });
});

test.each([
  ["/a%2Fb?x=%2B&x=a+b&z", "/a%2Fb?x=%2B&x=a+b&z"],
  ["//other.invalid/x", "//other.invalid/x"],
  ["/a/%2e%2E/b/./c", "/b/c"],
])("the target %s has the path %s", async (target, path) => {
  expect(await service.get(target)).toBe(service.state.url + path);
});

test.each(["proxy", "rewrap"])("a gzip origin is decoded once (%s)", async (route) => {
  const origin = createServer((_, response) => response.setHeader("content-encoding", "gzip").end(gzipSync("plain")));
  await once(origin.listen(0, "127.0.0.1"), "listening");
  const { headers, body } = await ask(`/${route}?http://127.0.0.1:${origin.address().port}`);
  origin.close();
  expect([headers["content-encoding"], String(body)]).toEqual([undefined, "plain"]);
});

test("HEAD has GET's headers and no body, even when that has no end", async () => {
  const [head, full] = [await ask("/text", { method: "HEAD" }), await ask("/text")];
  expect({ ...head.headers, date: "" }).toEqual({ ...full.headers, date: "" });
  expect(head.body).toHaveLength(0);
  expect((await ask("/endless?head", { method: "HEAD" })).status).toBe(200);
  await expect.poll(async () => (await notes()).head.cancelled, PATIENTLY).toBe(true);
});

test.each([204, 302, 304])("a %i has no body", async (status) => {
  const { headers, ...response } = await ask(`/status?${status}`);
  expect([response.status, headers["transfer-encoding"]]).toEqual([status, undefined]);
  expect(headers["content-length"]).toBe(status === 302 ? "0" : undefined);
});

test.each(["a b", "a/b", "user@host", "[::", "host:99999", ""])("the Host %j is a 400", async (host) => {
  const answer = await sendRaw(service.state.boundPort, `GET / HTTP/1.1\r\nHost: ${host}\r\nConnection: close\r\n\r\n`);
  expect(answer).toMatch(/^HTTP\/1.1 400 /);
});

test("HTTP/1.0 with no Host is served, and TRACE is refused", async () => {
  expect(await sendRaw(service.state.boundPort, "GET /x HTTP/1.0\r\n\r\n")).toMatch(/http:\/\/localhost\/x$/);
  expect((await ask("/", { method: "TRACE" })).status).toBe(501);
});

test.each(["init", "copy", "itself"])("a request can be passed on to fetch (%s)", async (style) => {
  const headers = { "transfer-encoding": "chunked", connection: "keep-alive" };
  const { body } = await ask(`/pass-on?${style}`, { method: "PUT", body: "sent", headers });
  expect(JSON.parse(body)).toEqual({ method: "PUT", edit: style, body: "sent" });
});

test("the lazy classes answer as Node's own do", async () => {
  const { onFetch } = await import("./sample-app.ts");
  const native = await (await onFetch({ request: new Request("http://localhost/classes") })).json();
  expect(native.instances).not.toContain(false);
  expect(JSON.parse(await service.get("/classes"))).toEqual(native);
});

test("errors are logged with source positions, and the worker lives", async () => {
  expect((await ask("/throw")).status).toBe(500);
  expect((await ask("/used")).status).toBe(500);
  expect(await service.get("/reject")).toBe("ok");
  await expect.poll(service.log, PATIENTLY).toMatch(/thrown by the handler\n.*app\.ts:\d+/);
  await expect.poll(service.log, PATIENTLY).toContain("nobody waits for this");
});

test.each(["/broken", "/short"])("a body that is not whole does not look whole (%s)", async (path) => {
  await expect(ask(path)).rejects.toThrow(/aborted|socket hang up/);
});

test("the head of a stream is sent before its first chunk", async () => {
  const [response] = await once(get(`${service.state.url}/silent`), "response");
  expect(response.headers["content-type"]).toBe("text/event-stream");
  response.destroy();
});

test("a slow client holds the stream back; one that leaves cancels it and aborts the signal", async () => {
  const [response] = await once(get(`${service.state.url}/endless?slow`), "response");
  await sleep(300);
  expect((await notes()).slow).toEqual({ sent: expect.toSatisfy((sent) => sent < 32 * MIB) });
  response.destroy();
  await expect.poll(async () => (await notes()).slow, PATIENTLY).toMatchObject({ aborted: true, cancelled: true });
});

test("a slow handler holds the upload back, and what it leaves unread does not block the connection", async () => {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  const { body } = await ask("/sip", { agent, method: "POST", body: Buffer.alloc(32 * MIB) });
  expect(Number(body)).toBeLessThan(MIB);
  expect((await ask("/text", { agent })).status).toBe(200);
  agent.destroy();
});

test("an upload that breaks off is an error, not a short body", async () => {
  const upload = request(`${service.state.url}/upload`, { method: "POST" }).on("error", () => {});
  upload.write("half");
  await expect.poll(async () => (await notes()).upload, PATIENTLY).toBe("reading");
  upload.destroy();
  await expect.poll(async () => (await notes()).upload, PATIENTLY).toMatch(/client left/);
});

test.each([10, MIB])("waitUntil can read a body of %i bytes after the response", async (size) => {
  const agent = new Agent({ keepAlive: true });
  await ask("/later", { agent, method: "POST", body: Buffer.alloc(size) });
  await expect.poll(async () => (await notes()).later, PATIENTLY).toBe(size);
  agent.destroy();
});
