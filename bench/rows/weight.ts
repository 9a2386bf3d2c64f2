import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ensureEngine } from "../../src/engine/install/ensure-engine.ts";
import { packageRoot, readPackageJson } from "../../src/package-files.ts";
import { PATH, run } from "../commands.ts";
import { wrangler } from "../peers.ts";
import { type Row, withUnit } from "../row.ts";

// With the user's variables, for the registry's settings.
const npm = (cwd: string, ...args: string[]): Promise<unknown> =>
  run({ argv: ["npm", ...args, "--silent"], cwd, env: { ...process.env, PATH } });

async function mebibytesOnDisk(folder: string): Promise<number> {
  return Number.parseInt((await run({ argv: ["du", "-sk", "."], cwd: folder })).output, 10) / 1024;
}

export const weight: Row = async ({ folder }) => {
  const { version, peerDependencies = {} } = readPackageJson();
  const peer = (name: string): string => `${name}@${peerDependencies[name]}`;
  const app = join(folder, "app");
  mkdirSync(app);
  writeFileSync(join(app, "package.json"), '{ "private": true }');
  const sizeWith = async (...packages: string[]): Promise<number> => {
    await npm(app, "install", "--prefix", app, "--prefer-offline", "--no-audit", "--no-fund", ...packages);
    return mebibytesOnDisk(join(app, "node_modules"));
  };

  await npm(packageRoot, "pack", "--pack-destination", folder);
  // In the order that a user meets them. In one command, npm may give the vendor's SDK a second Pulumi SDK.
  await sizeWith(join(folder, `waybill-${version}.tgz`));
  const toDeploy = await sizeWith(peer("@pulumi/cloudflare"));
  const toRehearse = await sizeWith(peer("miniflare"));
  const theirs = await mebibytesOnDisk((await wrangler(join(folder, "wrangler"))).modules);
  const engine = await mebibytesOnDisk(dirname(await ensureEngine(console.error)));
  return [
    {
      measure: "`node_modules` to deploy to Cloudflare",
      ours: withUnit(toDeploy, "MiB"),
      verdict: { target: "at most 160 MiB", met: toDeploy <= 160 },
    },
    {
      measure: "`node_modules` with Miniflare too, against Wrangler's",
      ours: withUnit(toRehearse, "MiB"),
      theirs: withUnit(theirs, "MiB"),
      ratio: toRehearse / theirs,
    },
    { measure: "The Pulumi engine, once for each user", ours: withUnit(engine, "MiB") },
  ];
};
