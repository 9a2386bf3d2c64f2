import { beforeAll, describe, expect, test, vi } from "vitest";
import { rehearse } from "../../support/cloud.ts";
import { addressOf, secrets, shop, withEdgeRuntime } from "./app.ts";

const without = (pattern: RegExp) => (graph) => {
  graph.resources = graph.resources.filter(({ name }) => !pattern.test(name));
};

describe.each(["node", "edge"])("on %s", (stack) => {
  let run: Awaited<ReturnType<typeof rehearse>>;
  const call = (path: string, init?: RequestInit, service = "web") =>
    run.network.fetch(addressOf(run.graph, service) + path, init);
  const text = async (path: string, init?: RequestInit) => (await call(path, init)).text();

  beforeAll(async () => {
    run = await rehearse(await withEdgeRuntime(shop()), stack, { secrets });
  });

  test("env holds what the manifest lists, and nothing of the platform's", async () => {
    expect(await (await call("/env")).json()).toEqual({ names: ["GREETING", "KEY", "inner"], key: secrets.KEY });
  });

  test("the handler sees the visitor's https URL, on the custom domain too", async () => {
    const response = await run.network.fetch("https://shop.example.com/a?b");
    expect(await response.text()).toBe("GET https://shop.example.com/a?b 0");
  });

  test("a static file answers GET, however it is spelled, and the handler gets other methods", async () => {
    for (const path of ["/a%20b.txt", "/%61%20b.txt"]) {
      const response = await call(path);
      expect([await response.text(), response.headers.get("x-rule")]).toEqual(["spaced", "all"]);
    }
    expect(await text("/")).toBe("home");
    expect(await text("/", { method: "POST", body: "abc" })).toMatch(/^POST .* 3$/);
    expect(await text("/local")).toBe("pac");
  });

  test("the built-in directories exist on Node alone", async () => {
    expect(await (await call("/public")).json()).toBe(stack === "node" ? "opened" : "NotFoundError");
  });

  test("a WebAssembly import runs", async () => expect(await text("/wasm")).toBe("42"));

  test("a body over Vercel's limit never reaches the handler", async () => {
    expect((await call("/big", { method: "POST", body: Buffer.alloc(4_500_001) })).status).toBe(413);
  });

  test("a private service admits its caller and no visitor", async () => {
    expect(await text("/inner")).toBe("inner");
    expect(run.services.inner.public).toBe(false);
    expect((await call("/", { headers: { "x-waybill-token": "guess" } }, "inner")).status).toBe(403);
    expect((await call("/__waybill/cron/1", {}, "inner")).status).toBe(403);
  });

  test("a schedule runs only for the holder of the cron secret, with the manifest's text", async () => {
    for (const headers of [{}, { authorization: "Bearer undefined" }, { authorization: "Bearer " }]) {
      expect((await call("/__waybill/cron/0", { headers })).status).toBe(401);
    }
    expect(await (await fetch(`${run.services.web.url}/__waybill/cron`)).text()).toBe("Fired: 0 3 * * 0\n");
    await vi.waitFor(
      () => expect(run.logs.filter((line) => line.startsWith("ran"))).toEqual(["ran 0 3 * * sun"]),
      20_000,
    );
  });

  test("a private service's schedule is let in, and its failure is reported", async () => {
    const response = await fetch(`${run.services.inner.url}/__waybill/cron`);
    expect(await response.text()).toContain("failed with status 500");
  });

  test("a Graph that lacks a binding fails, and the deployment before it serves on", async () => {
    await expect(run.applyEdited(without(/web:WAYBILL_BINDING_INNER/))).rejects.toThrow(
      /lacks the variable WAYBILL_BINDING_INNER/,
    );
    expect(await text("/inner")).toBe("inner");
  });

  test("without the cron secret no schedule runs, and with Vercel's default protection no visitor gets in", async () => {
    await run.applyEdited((graph) => {
      without(/web:CRON_SECRET/)(graph);
      const project = graph.resources.find(({ type, name }) => type.endsWith(":Project") && name === "shop/web");
      delete project.inputs.vercelAuthentication;
      delete project.outputs.vercelAuthentication;
    });
    expect(await (await fetch(`${run.services.web.url}/__waybill/cron`)).text()).toContain("status 401");
    expect((await call("/")).status).toBe(401);
  });

  test("work given to waitUntil is finished before an instance ends", async () => {
    await (await run.network.fetch("https://shop.example.com/later")).text();
    await run.stop();
    await vi.waitFor(() => expect(run.logs).toContain("finished"), 20_000);
  });
});
