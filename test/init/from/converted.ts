import { spawn } from "node:child_process";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { buildRequests } from "../../../src/bundle/build-request.ts";
import { buildService } from "../../../src/bundle/build-service.ts";
import { initApp } from "../../../src/init/init-app.ts";
import { loadPlan } from "../../../src/plan/load-plan.ts";
import { PATIENTLY } from "../../support/node-service.ts";
import { scratch } from "../../support/scratch.ts";

/** An app whose first file is another tool's config, after `init --from`. */
export function converted(files: Record<string, string | Uint8Array | object>) {
  const written = Object.entries(files).map(([path, content]) => [
    path,
    content.constructor === Object ? JSON.stringify(content) : content,
  ]);
  const root = scratch(Object.fromEntries(written));
  const { notes } = initApp({ root, from: join(root, written[0][0]) });
  const plan = (stack = "local", env = {}) => loadPlan(root, stack, { env });

  /** Starts the standalone build, and gives a `fetch` for it. */
  async function serve(env = {}) {
    const local = plan("local", env);
    local.services.web.port ??= 0;
    const { directory } = await buildService(buildRequests(local, { root, appDir: root })[0]);
    const child = spawn(process.execPath, [directory], { cwd: root, env });
    onTestFinished(() => void child.kill());
    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
    await expect.poll(() => output, PATIENTLY).toMatch(/serving http\S+\n/);
    const url = /serving (http\S+)/.exec(output)[1];
    return (path: string, init?: RequestInit) => fetch(url + path, init);
  }

  return { root, notes: notes.join("\n"), plan, serve };
}
