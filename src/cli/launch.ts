// Loads the command line's bundle. Node's compile cache holds only what is compiled before a file runs, which for a
// bundle is next to nothing. This one is saved as a command ends, so it holds every function that the command called.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import module from "node:module";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import zlib from "node:zlib";
import { toolFolder } from "../tool-folder.ts";

const CHECKSUM_BYTES = 4;

/** V8 trusts its cache: it notices neither damage, nor other source of the same length. */
function checksum(source: Buffer, code: Buffer): Buffer {
  const sum = Buffer.alloc(CHECKSUM_BYTES);
  sum.writeUInt32BE(zlib.crc32(code, zlib.crc32(source)));
  return sum;
}

function readCode(cacheFile: string, source: Buffer): Buffer | undefined {
  try {
    const saved = readFileSync(cacheFile);
    const code = saved.subarray(CHECKSUM_BYTES);
    return checksum(source, code).equals(saved.subarray(0, CHECKSUM_BYTES)) ? code : undefined;
  } catch {
    return undefined;
  }
}

function saveCode(cacheFile: string, source: Buffer, code: Buffer): void {
  try {
    mkdirSync(dirname(cacheFile), { recursive: true });
    writeFileSync(`${cacheFile}.${process.pid}`, Buffer.concat([checksum(source, code), code]));
    renameSync(`${cacheFile}.${process.pid}`, cacheFile);
  } catch {
    // The next run compiles it again.
  }
}

/** In Node's own cache, whose settings then apply. Node 20 has none, and gets a folder in the user's tool cache. */
function cacheFolder(): string | undefined {
  if (module.enableCompileCache) return module.enableCompileCache().directory && module.getCompileCacheDir();
  return process.env.NODE_DISABLE_COMPILE_CACHE ? undefined : toolFolder(`compiled-${process.version}`);
}

/** The exports of a CommonJS file. */
export function launch(file: string, command = ""): unknown {
  const require = module.createRequire(file);
  const folder = cacheFolder();
  if (!folder) return require(file);

  const name = /^[a-z]{1,20}$/.test(command) ? command : "other";
  const cacheFile = join(folder, `waybill-${name}`);
  const source = readFileSync(file);
  const cachedData = readCode(cacheFile, source);
  const script = new Script(`(function (module, require, __filename, __dirname) {${source}\n})`, {
    filename: file,
    cachedData,
  });
  if (!cachedData || script.cachedDataRejected) {
    process.once("exit", (code) => code === 0 && saveCode(cacheFile, source, script.createCachedData()));
  }
  const loaded = { exports: {} };
  script.runInThisContext()(loaded, require, file, dirname(file));
  return loaded.exports;
}
