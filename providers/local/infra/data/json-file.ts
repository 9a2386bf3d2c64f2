import { readFile, rename, writeFile } from "node:fs/promises";
import { hasCode, WaybillError } from "../../../../src/errors.ts";

const FORMAT = 1;

/** Undefined when there is no such file. */
export async function readJsonFile<Content>(file: string): Promise<Content | undefined> {
  let content: Content & { format?: number };
  try {
    content = JSON.parse(await readFile(file, "utf8"));
  } catch (error) {
    if (hasCode(error, "ENOENT", "ENOTDIR")) return undefined;
    // The parser's message would quote the file, which may hold passwords.
    if (error instanceof SyntaxError) throw new WaybillError(`${file} is damaged.`, "Restore it from a backup.");
    throw error;
  }
  if (content?.format !== FORMAT) {
    throw new WaybillError(`${file} has a format that this release does not know.`, "Upgrade Waybill.");
  }
  return content;
}

/** Written in one step, and readable by its owner alone. */
export async function writeJsonFile(file: string, content: object): Promise<void> {
  const staging = `${file}.partial`;
  await writeFile(staging, `${JSON.stringify({ format: FORMAT, ...content }, null, 2)}\n`, {
    mode: 0o600,
    flush: true,
  });
  await rename(staging, file);
}
