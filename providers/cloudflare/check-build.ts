import type { BuildRequest } from "../../src/bundle/artifact.ts";
import { PUBLIC } from "../../src/bundle/static-assets.ts";
import { WaybillError } from "../../src/errors.ts";
import type { FinishedBuild } from "../vendor.ts";
import { ASSET_BYTES, ASSETS, CODE_BYTES, MIB, needsPaidPlan } from "./limits.ts";

/** Wrangler reads these as rules. Here they would be published instead, and their rules lost. */
const RULE_FILES: Record<string, string> = {
  [`${PUBLIC}_headers`]: 'Move its rules to the service\'s "headers", and remove it.',
  [`${PUBLIC}_redirects`]: "Answer those paths in the handler, with Response.redirect, and remove it.",
};

const mebibytes = (bytes: number): string => `${(bytes / MIB).toFixed(1)} MiB`;

export function checkBuild(build: FinishedBuild, { service }: BuildRequest): FinishedBuild {
  const subject = `Service "${service.key}"`;
  const assets = build.files.filter(({ path }) => path.startsWith(PUBLIC));
  const code = build.files.filter(({ path }) => !path.startsWith(PUBLIC) && !path.endsWith(".map"));
  const codeBytes = code.reduce((sum, { size }) => sum + size, 0);
  if (codeBytes > CODE_BYTES) {
    throw new WaybillError(
      `${subject} has ${mebibytes(codeBytes)} of code, and a Worker may have ${mebibytes(CODE_BYTES)}.`,
      'Move data out of "files" and imports, to "assets" or a directory.',
    );
  }
  for (const { path, size } of assets) {
    const file = `${subject} has the static file ${path.slice(PUBLIC.length)}`;
    if (RULE_FILES[path]) throw new WaybillError(`${file}, whose rules would not be applied.`, RULE_FILES[path]);
    if (size <= ASSET_BYTES) continue;
    throw new WaybillError(
      `${file} of ${mebibytes(size)}, and Cloudflare takes at most ${mebibytes(ASSET_BYTES)}.`,
      "Serve it from a directory.",
    );
  }
  const count = `${subject} has ${assets.length} static files`;
  if (assets.length > ASSETS.paid) {
    throw new WaybillError(`${count}, and a Worker may have ${ASSETS.paid}.`, "Serve some from a directory.");
  }
  return assets.length > ASSETS.free
    ? { ...build, warnings: [...build.warnings, needsPaidPlan(count, ASSETS)] }
    : build;
}
