import { dirname, join } from "node:path";
import { COMPATIBILITY } from "../providers/cloudflare/target.ts";
import { installTool } from "../test/support/tools.ts";
import { ENTRY, writeApp } from "./apps.ts";
import type { Command } from "./commands.ts";

export const VERSIONS = { Wrangler: "4.173.1", Shovel: "0.2.19" };

/** Another tool, with an app like `smallApp`. */
export interface Peer {
  /** The node_modules that the tool is installed in, alone. */
  modules: string;
  command(...args: string[]): Command;
  handler(answer: string): string;
}

const QUIET = {
  DO_NOT_TRACK: "1",
  WRANGLER_SEND_METRICS: "false",
  WRANGLER_SEND_ERROR_REPORTS: "false",
  // The banner is what checks for updates.
  WRANGLER_HIDE_BANNER: "true",
  WRANGLER_NO_SKILLS_UPDATE_PROMPTS: "true",
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
};

function peer(
  root: string,
  program: string,
  modules: string,
  handler: Peer["handler"],
  files: Record<string, string>,
): Peer {
  writeApp(
    root,
    { ...files, "package.json": '{ "private": true, "type": "module" }', [ENTRY]: handler("start") },
    modules,
  );
  // A home of its own, so that it finds no login.
  const env = { ...QUIET, HOME: `${root}-home` };
  return { modules, handler, command: (...args) => ({ argv: [process.execPath, program, ...args], cwd: root, env }) };
}

export async function wrangler(root: string): Promise<Peer> {
  const folder = await installTool("wrangler", VERSIONS.Wrangler);
  const config = {
    name: "small",
    main: ENTRY,
    compatibility_date: COMPATIBILITY.compatibilityDate,
    compatibility_flags: COMPATIBILITY.compatibilityFlags,
    kv_namespaces: [{ binding: "sessions", id: "0".repeat(32) }],
    r2_buckets: [{ binding: "uploads", bucket_name: "uploads" }],
    d1_databases: [{ binding: "main", database_name: "main", database_id: "00000000-0000-0000-0000-000000000000" }],
  };
  const handler: Peer["handler"] = (answer) => `export default { fetch: () => new Response("${answer}") };\n`;
  return peer(root, join(folder, "bin/wrangler.js"), dirname(folder), handler, {
    "wrangler.json": JSON.stringify(config),
  });
}

export async function shovel(root: string): Promise<Peer> {
  const folder = await installTool("@b9g/shovel", VERSIONS.Shovel);
  const handler: Peer["handler"] = (answer) =>
    `self.addEventListener("fetch", (event) => event.respondWith(new Response("${answer}")));\n`;
  return peer(root, join(folder, "bin/cli.js"), dirname(dirname(folder)), handler, {});
}
