import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { TYPES } from "../../../providers/fastly/resource-facts.ts";
import { resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { rehearse } from "../../support/cloud.ts";
import { filesIn, project } from "../../support/project.ts";
import { FIRST_RUN_MS, hasViceroy, prepareViceroy, withCompiler } from "./tools.ts";

const secrets = Object.fromEntries([1, 2, 3, 4, 5, 6].map((index) => [`S${index}`, `märker-"${index}"\n`]));
const app = project({
  "web.js": readFileSync(join(import.meta.dirname, "engine-app.js")),
  "peer.js": `export const onFetch = async ({ env }) => (await env.kv.match("key")) ?? new Response("nothing");`,
  "waybill.yaml": `
name: engine
services:
  web:
    entry: web.js
    env: { GREETING: "héllo \\x7f", EMPTY: "" }
    secrets: [${Object.keys(secrets)}]
    hosts: [api.test, other.test]
    calls: [peer]
  peer: { entry: peer.js, public: false, uses: { kv: read } }
caches:
  kv: {}
  raw: { raw: true }
stacks:
  prod: { target: fastly }
`,
});

async function outside(request: Request) {
  const { pathname, hostname } = new URL(request.url);
  const redirect = (status: number, location: string) => new Response(null, { status, headers: { location } });
  if (pathname === "/slow") await sleep(2_000);
  if (pathname === "/307") return redirect(307, "/");
  if (pathname === "/302") return redirect(302, "https://other.test/");
  const seen = [request.method, hostname, request.headers.get("authorization"), await request.text()].join();
  return new Response(gzipSync(seen), { headers: { "content-encoding": "gzip" } });
}

describe.runIf(hasViceroy())("on Viceroy", () => {
  let rehearsal: Awaited<ReturnType<typeof rehearse>>;
  const probe = async (path: string) => (await fetch(`${rehearsal.services.web.url}/${path}`)).json();
  const seen = async (path: string) => {
    const { seen, error } = await probe(path);
    if (error) throw new Error(error);
    return seen;
  };

  beforeAll(async () => {
    await prepareViceroy();
    rehearsal = await rehearse(await withCompiler(app), "prod", { secrets });
    for (const host of ["api.test", "other.test"]) rehearsal.network.serve(host, outside);
  }, FIRST_RUN_MS);

  test("a top level that a snapshot cannot hold runs in each instance", async () => {
    const [first, second] = [await seen("top"), await seen("top")];
    expect(first).toMatchObject({ greeting: "héllo \x7f", awaited: "awaited", constant: "made at the top level" });
    expect(first.instanceId).not.toBe(second.instanceId);
  });

  test("variables and more than five secrets arrive whole, and no secret is written to disk", async () => {
    expect(await seen("env")).toEqual(["héllo \x7f", "", ...Object.values(secrets)]);
    const leaking = Object.entries(filesIn(join(app.root, ".waybill"))).filter(([, bytes]) => bytes.includes("märker"));
    expect(leaking.map(([path]) => path)).toEqual([]);
  });

  test("AsyncLocalStorage keeps interleaved runs apart across await", async () => {
    expect(await seen("context")).toEqual([30, 1, null]);
  });

  test("what the engine lacks is supplied", async () => {
    expect(await seen("clone")).toEqual(["twice", "twice", "twice", 201, true]);
    const cloned = await fetch(`${rehearsal.services.web.url}/cloned`);
    expect([cloned.headers.get("x-clone"), await cloned.text()]).toEqual(["sent after a clone", "sent after a clone"]);
    expect(await seen("abort")).toEqual([
      expect.stringMatching(/^AbortError/),
      expect.stringMatching(/^TimeoutError/),
      false,
    ]);
    expect(await seen("form")).toEqual(["é", "a.bin", 0, 13, 255]);
    expect(await seen("streams")).toBe("a😀");
    expect(await seen("urls")).toEqual([false, true, "7"]);
  });

  test("fetch decodes gzip and follows redirects, with no credentials for another host", async () => {
    expect(await seen("fetch?url=https://api.test/")).toEqual([false, "POST,api.test,mine,sent"]);
    expect(await seen("fetch?url=https://api.test/307")).toEqual([true, "POST,api.test,mine,sent"]);
    expect(await seen("fetch?url=https://api.test/302")).toEqual([true, "GET,other.test,,"]);
  });

  test("a host with no backend is refused, though it would answer", async () => {
    const { host } = new URL(rehearsal.network.origin);
    expect((await probe(`fetch?url=http://${host}/`)).error).toContain(
      `no backend for ${host}. Add it to the service's "hosts"`,
    );
  });

  test("two services share a KV store, and `raw` gives Fastly's own client", async () => {
    await seen("put?value=shared");
    expect(await seen("peer")).toBe("shared");
    expect([await seen("remove"), await seen("remove"), await seen("peer")]).toEqual([true, false, "nothing"]);
    expect(await seen("raw")).toEqual([]);
  });

  test("a service that is not public turns away whoever lacks its token", async () => {
    const services = resourcesOfType<{ domains: { name: string }[] }>(rehearsal.graph, TYPES.service);
    const host = services.find(({ owner }) => owner?.identity === "peer")?.domains[0].name;
    expect((await rehearsal.network.fetch(`https://${host}/`)).status).toBe(403);
    expect(rehearsal.services.peer.public).toBe(false);
  });

  // One restart shows all three, as Viceroy compiles the module anew each time.
  test("a backend or link that leaves the Graph is missed, and the data of the other stores outlives Viceroy", async () => {
    await seen("put?value=kept");
    const raw = resourcesOfType(rehearsal.graph, TYPES.kvStore).find(({ owner }) => owner?.identity === "raw");
    await rehearsal.applyEdited(({ resources }) => {
      const inputs = resources.find(({ type, name }) => type === TYPES.service && name === "engine/web")?.inputs as {
        backends: { address: string }[];
        resourceLinks: { resourceId: string }[];
      };
      inputs.backends = inputs.backends.filter(({ address }) => !address.endsWith(".edgecompute.app"));
      inputs.resourceLinks = inputs.resourceLinks.filter(({ resourceId }) => resourceId !== raw?.id);
    });
    expect((await probe("peer")).error).toMatch(/no backend for engine-prod-peer-\S+\.edgecompute\.app/);
    expect((await probe("raw")).error).toContain(`The KV store of the cache "raw" is not linked`);
    expect(await seen("get")).toBe("kept");
  });

  test("stopping leaves no process behind", async () => {
    expect(app.processes()).not.toEqual([]);
    await rehearsal.stop();
    await expect.poll(() => app.processes(), { timeout: 30_000 }).toEqual([]);
  });
});
