import { spawn } from "node:child_process";
import { once } from "node:events";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import groups from "http-cache-tests/tests/index.mjs";
import { start, succeeds } from "../../support/project.ts";
import { scratch } from "../../support/scratch.ts";

const here = dirname(fileURLToPath(import.meta.url));
const suiteFolder = join(here, "../../../node_modules/http-cache-tests");

const all = groups.flatMap((group) => group.tests).filter((test) => !test.browser_only);
const byId = new Map(all.map((test) => [test.id, test]));
const dependenciesOf = (id: string): string[] => byId.get(id)?.depends_on ?? [];

/** The tests that count. The rest are questions with no right answer. */
export const scored: { id: string; kind: string }[] = all
  .map(({ id, kind = "required" }) => ({ id, kind }))
  .filter(({ kind }) => kind !== "check");

export const withDependencies = (ids: string[]): string[] => [
  ...new Set(ids.flatMap((id) => [id, ...withDependencies(dependenciesOf(id))])),
];

/** A test passes only if those that it depends on do. */
export const passes = (results: Record<string, unknown>, id: string): boolean =>
  withDependencies([id]).every((each) => results[each] === true);

export async function startOrigin() {
  const env = {
    npm_config_protocol: "http",
    npm_config_port: "0",
    npm_config_pidfile: join(scratch({}), "origin.pid"),
  };
  const child = spawn(process.execPath, ["--require", join(here, "on-loopback.cjs"), "server/server.mjs"], {
    cwd: suiteFolder,
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const [greeting] = await once(child.stdout, "data");
  const url = /http:\/\/127\.0\.0\.1:\d+/.exec(String(greeting))?.[0];
  if (url) return { url, stop: () => void child.kill() };
  child.kill();
  throw new Error(`The origin is not on loopback: ${greeting}`);
}

export async function runSuite(url: string, ids: string[], atOnce: number): Promise<Record<string, unknown>> {
  const args = [join(here, "client.js"), new URL(url).origin, String(atOnce), ...ids];
  return JSON.parse((await succeeds(start(process.execPath, args, here).done)).stdout);
}
