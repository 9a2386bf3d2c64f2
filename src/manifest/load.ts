import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Manifest } from "../../schema/manifest.ts";
import { hasCode, messageOf, WaybillError } from "../errors.ts";
import { decodeText } from "./decode.ts";
import { MAX_BYTES } from "./limits.ts";
import { ManifestError, type Problem } from "./problems.ts";
import { readDocument } from "./read-document.ts";
import { labelOf, locate, type ManifestSource } from "./source.ts";
import { toData } from "./source-tree.ts";
import { validateManifest } from "./validate.ts";

export interface LoadedManifest {
  /** Absolute. */
  file: string;
  /** The folder that the manifest's relative paths start from. */
  dir: string;
  data: Manifest;
  source: ManifestSource;
}

export const MANIFEST_NAMES = ["waybill.yaml", "waybill.yml", "waybill.json"];

/** The manifest in `dir` itself: parent folders are not searched. */
export function findManifest(dir: string): string | undefined {
  const names = MANIFEST_NAMES.filter((name) => existsSync(join(dir, name)));
  if (names.length > 1) {
    throw new WaybillError(
      `${resolve(dir)} has more than one manifest: ${names.join(" and ")}.`,
      "Remove one, or choose with --manifest.",
    );
  }
  return names[0] && resolve(dir, names[0]);
}

function refuseIfLarge(bytes: number, file: string): void {
  if (bytes <= MAX_BYTES) return;
  const message = `The manifest is too large: the limit is ${MAX_BYTES / 1024} KiB.`;
  throw new ManifestError([{ file: labelOf(file), line: 1, column: 1, message, fix: "Move long values to files." }]);
}

export function readManifestFile(fileOrDir: string): { file: string; content: Uint8Array } {
  try {
    const file = statSync(fileOrDir).isDirectory() ? findManifest(fileOrDir) : resolve(fileOrDir);
    if (!file) {
      throw new WaybillError(
        `There is no manifest in ${resolve(fileOrDir)}.`,
        "Write a waybill.yaml there, or name one with --manifest.",
      );
    }
    refuseIfLarge(statSync(file).size, file);
    return { file, content: readFileSync(file) };
  } catch (cause) {
    if (cause instanceof WaybillError) throw cause;
    const reason = hasCode(cause, "ENOENT", "ENOTDIR") ? "it does not exist" : messageOf(cause);
    throw new WaybillError(`Cannot read the manifest ${resolve(fileOrDir)}: ${reason}.`, "Check the path.", { cause });
  }
}

export function readSource(
  content: Uint8Array | string,
  file: string,
): { source: ManifestSource; problems: Problem[] } {
  refuseIfLarge(Buffer.byteLength(content), file);
  const label = labelOf(file);
  const text = decodeText(content, label);
  const { root, problems } = readDocument(text, label);
  return { source: { label, text, root }, problems };
}

/** For a manifest from elsewhere, such as git. `file` says where it would be, and by its ending which format it has. */
export function parseManifest(content: Uint8Array | string, file: string): LoadedManifest {
  const { source, problems } = readSource(content, file);
  const { output, findings } = validateManifest(toData(source.root));
  if (!output || problems.length > 0) {
    throw new ManifestError([...problems, ...findings.map((finding) => locate(source, finding))], source.text);
  }
  return { file: resolve(file), dir: dirname(resolve(file)), data: output, source };
}

/**
 * Reads and validates a manifest, given its file or its folder.
 *
 * @example
 * const plan = resolvePlan(loadManifest("apps/shop"), "prod");
 */
export function loadManifest(fileOrDir: string = process.cwd()): LoadedManifest {
  const { file, content } = readManifestFile(fileOrDir);
  return parseManifest(content, file);
}
