import { expect, onTestFinished, test } from "vitest";
import { callVendor, findOrCreate, UncertainError } from "../../../src/engine/plugin/vendor-api.ts";
import { listenOnLoopback } from "../../../src/rehearsal/loopback.ts";

const quick = { vendor: "Acme", firstPauseMs: 1, longestPauseMs: 5 };

/** An API that answers each request with the next of `script`, and then with 200. */
async function api(...script: (number | "drop" | "hang")[]) {
  const methods: string[] = [];
  const server = await listenOnLoopback((request, response) => {
    methods.push(request.method as string);
    const next = script.shift() ?? 200;
    if (next === "drop") request.socket.destroy();
    else if (next !== "hang") response.writeHead(next, { "retry-after": "3600" }).end(`status ${next}`);
  });
  onTestFinished(server.close);
  return { url: `${server.origin}/things?key=hidden`, methods };
}

test("retries what is transient, with pauses that stay bounded", async () => {
  const { url, methods } = await api(423, 429, 500, "drop");
  expect(await (await callVendor(url, { method: "PUT" }, quick)).text()).toBe("status 200");
  expect(methods).toHaveLength(5);
});

test("leaves other refusals to the caller", async () => {
  const { url, methods } = await api(404);
  expect((await callVendor(url, {}, quick)).status).toBe(404);
  expect(methods).toHaveLength(1);
});

test("gives up, and says what it was told", async () => {
  const { url } = await api(503, 503, 503, 200);
  await expect(callVendor(url, {}, { ...quick, attempts: 3 })).rejects.toThrow(
    "Acme gave 503 status 503 to GET /things, 3 times.",
  );
  const silent = await api("hang", "hang");
  await expect(callVendor(silent.url, {}, { ...quick, attempts: 2, timeoutMs: 50 })).rejects.toThrow("no answer");
});

test("repeats a POST only when the vendor did nothing", async () => {
  const { url, methods } = await api(429, 500);
  await expect(callVendor(url, { method: "POST" }, quick)).rejects.toThrow(UncertainError);
  expect(methods).toHaveLength(2);
});

test("a create that commits and then drops the connection makes no duplicate", async () => {
  const { url, methods } = await api("drop");
  const find = async () => (methods.includes("POST") ? "found" : undefined);
  expect(await findOrCreate(find, () => callVendor(url, { method: "POST" }, quick).then(() => "made"), quick)).toBe(
    "found",
  );
  expect(methods).toEqual(["POST"]);
});
