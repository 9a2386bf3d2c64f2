import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, symlinkSync } from "node:fs";
import { Agent } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { locateBun } from "../../../providers/local/infra/process/bun.ts";
import { bunProgram, linkBun } from "../../support/bun.ts";
import { buildHandler, nodeService, PATIENTLY, send } from "../../support/node-service.ts";
import { scratch } from "../../support/scratch.ts";

const app = (version: string) => `
  import { Database } from "bun:sqlite";
  export async function onFetch({ request, waitUntil }) {
    if (request.url.endsWith("/version")) return new Response("${version} " + process.pid);
    const rewriter = new HTMLRewriter().on("b", { element: (element) => void element.setInnerContent("new") });
    const html = await rewriter.transform(new Response("<b>old</b>")).text();
    waitUntil(Bun.sleep(300).then(() => Bun.write("finished", new Response("yes"))));
    return Response.json([html, new Database().query("SELECT 1 AS one").get(), process.env.FROM_DOTENV]);
  }`;
const ANSWER = ["<b>new</b>", { one: 1 }, null];

test("a service has Bun's own APIs and not the deployer's .env, and outlives updates and crashes", async () => {
  const root = scratch({ ".env": "FROM_DOTENV=leaked" });
  await linkBun(root);
  const service = nodeService(root, { bun: true });
  const { url } = await service.up(app("one"));
  expect(JSON.parse(await service.get())).toEqual(ANSWER);

  const agent = new Agent({ keepAlive: true });
  const version = async () => String((await send(url, { path: "/version", agent })).body).split(" ");
  expect((await version())[0]).toBe("one");
  await service.up(app("two"));
  const [name, pid] = await version();
  expect(name).toBe("two");

  process.kill(Number(pid), "SIGKILL");
  await expect.poll(service.log, PATIENTLY).toContain("starting another");
  expect(await service.get("/version")).toMatch(/^two /);
});

test.each(["node", "bun"])(
  "a build for bun serves on its own when %s starts it, and stops gracefully",
  async (name) => {
    const [root, tools] = [scratch(), scratch()];
    symlinkSync(await bunProgram(), join(tools, "bun"));
    const { directory } = await buildHandler(root, app("one"), { target: "bun", port: 0 });
    const child = spawn(name === "node" ? process.execPath : "bun", [join(root, directory)], {
      cwd: root,
      env: { PATH: tools, DO_NOT_TRACK: "1" },
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
    await expect.poll(() => output, PATIENTLY).toContain("serving");
    expect(JSON.parse((await send(/http:\S+/.exec(output)[0])).body)).toEqual(ANSWER);
    child.kill("SIGTERM");
    expect(await once(child, "close")).toEqual([0, null]);
    expect(existsSync(join(root, "finished"))).toBe(true);
  },
);

test("a Bun that is missing or too old is named, with the way to get one", () => {
  const tools = scratch({ "old/bun": "#!/bin/sh\necho 1.2.3\n" });
  chmodSync(join(tools, "old/bun"), 0o755);
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv("PATH", tools);
  expect(() => locateBun(tools)).toThrow("none was found");
  vi.stubEnv("PATH", join(tools, "old"));
  expect(() => locateBun(tools)).toThrow("needs Bun 1.5 or later, and this is 1.2.3");
});
