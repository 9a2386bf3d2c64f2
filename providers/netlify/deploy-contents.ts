import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { WaybillError } from "../../src/errors.ts";
import type { Json } from "../../src/plan/plan.ts";

export const CONTENTS_FILE = "netlify/deploy.json";
export const EDGE_FOLDER = "/.netlify/internal/edge-functions";
export const HEADERS_FILE = "/_headers";
/** The function, or edge function, that answers requests. */
export const WEB_FUNCTION = "web";

export interface Upload {
  /** In the artifact. */
  path: string;
  /** In hex: SHA-1 for a file of the site, and SHA-256 for code. */
  digest: string;
}

export interface Route {
  pattern: string;
  expression: string;
  methods?: string[];
  prefer_static?: boolean;
}

export interface PackagedFunction extends Upload {
  runtime: string;
  invocationMode: string;
  config: { routes?: Route[]; build_data: Record<string, Json> };
}

/** What one deploy uploads. The build writes it, and the plugin and the rehearsal both work from it. */
export interface DeployContents {
  version: 1;
  /** A hash of all that went into the archives, so that the next build can keep them. */
  packagedFrom: string;
  /** By path on the site. */
  files: Record<string, Upload>;
  functions: Record<string, PackagedFunction>;
  /** By the bundle's format. */
  edgeBundles: Record<string, Upload>;
}

export function hexDigest(algorithm: "sha1" | "sha256", bytes: string | Uint8Array): string {
  return createHash(algorithm).update(bytes).digest("hex");
}

/** Reads a file of an artifact, which another build may have replaced since the deploy was planned. */
export function readBuilt(folder: string, { path, digest }: Upload): Buffer<ArrayBuffer> {
  const file = join(folder, path);
  const bytes = existsSync(file) ? readFileSync(file) : undefined;
  if (bytes && hexDigest(digest.length === 40 ? "sha1" : "sha256", bytes) === digest) return bytes;
  throw new WaybillError(`${file} is not what was built for this deploy.`, "Run the command again.");
}

export function readContents(folder: string, digest: string): DeployContents {
  return JSON.parse(readBuilt(folder, { path: CONTENTS_FILE, digest }).toString());
}
