import { execFile } from "node:child_process";
import { existsSync, readdirSync, realpathSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";

/** Debian and Ubuntu keep each version's server here, off PATH. */
const DEBIAN_FOLDER = "/usr/lib/postgresql";

export interface InstalledPostgres {
  source: "machine";
  bin: string;
  major: number;
}

function foldersToSearch(): string[] {
  const onPath = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const versions = existsSync(DEBIAN_FOLDER) ? readdirSync(DEBIAN_FOLDER) : [];
  const newestFirst = versions.sort((a, b) => Number(b) - Number(a));
  return [...onPath, ...newestFirst.map((version) => join(DEBIAN_FOLDER, version, "bin"))];
}

async function majorOf(bin: string): Promise<number> {
  return promisify(execFile)(join(bin, "postgres"), ["--version"], { timeout: 30_000 }).then(
    ({ stdout }) => Number(/\(PostgreSQL\) (\d+)/.exec(stdout)?.[1] ?? 0),
    () => 0,
  );
}

/** The servers that a package manager put on this machine: those on PATH, then Debian's. */
export async function installedPostgres(): Promise<InstalledPostgres[]> {
  const servers = foldersToSearch().map((folder) => join(folder, "postgres"));
  const bins = new Set(servers.filter(existsSync).map((server) => dirname(realpathSync(server))));
  return Promise.all(
    [...bins]
      .filter((bin) => existsSync(join(bin, "initdb")))
      .map(async (bin): Promise<InstalledPostgres> => ({ source: "machine", bin, major: await majorOf(bin) })),
  );
}
