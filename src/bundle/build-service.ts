import { realpathSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { profileOf } from "../../providers/lookup.ts";
import type { TargetProfile } from "../../providers/vendor.ts";
import { WaybillError } from "../errors.ts";
import type { Artifact, BuildRequest } from "./artifact.ts";
import { generatedFile, sortedByPath } from "./artifact-file.ts";
import { stampBuildId } from "./build-id.ts";
import { bundleServer } from "./bundle-server.ts";
import { readEmbeddedFiles } from "./embedded-files.ts";
import { checkForcedGlobals } from "./globals.ts";
import { importedAssets } from "./imported-assets.ts";
import { collectAssets, describeAsset } from "./static-assets.ts";
import { surveyGlobals } from "./survey.ts";
import { writeArtifact } from "./write-artifact.ts";

function checkService({ paths, service }: BuildRequest): void {
  for (const entry of service.entry) {
    if (statSync(resolve(paths.appDir, entry), { throwIfNoEntry: false })?.isFile()) continue;
    throw new WaybillError(
      `services.${service.key}.entry: there is no file "${entry}".`,
      "The path is relative to the manifest.",
    );
  }
  checkForcedGlobals(service);
}

/** Bundles one service, and puts its artifact in `.waybill/build/<stack>/<service>`. */
export function buildService(request: BuildRequest): Promise<Artifact> {
  return buildForProfile(request, profileOf(request.service));
}

export async function buildForProfile(given: BuildRequest, profile: TargetProfile): Promise<Artifact> {
  // esbuild follows links, so a project that is reached through one would get other relative paths.
  const paths = { root: realpathSync(given.paths.root), appDir: realpathSync(given.paths.appDir) };
  const request = { ...given, paths };
  const { stack, service, stores } = request;
  checkService(request);
  const directory = `.waybill/build/${stack.stack}/${service.key}`;
  const folder = join(paths.root, directory);

  const imported = importedAssets(request);
  const globals = await surveyGlobals(request, profile.build, [imported.plugin]);
  const copied = collectAssets(request);
  const hashed = new Set(imported.files.values());
  const published = sortedByPath([...copied.files, ...hashed]);
  const assets = published.map((file) => describeAsset(file, hashed.has(file)));
  const facts = { request, profile, globals, assets, files: await readEmbeddedFiles(request) };
  const server = await bundleServer(facts, folder, [imported.plugin]);
  const extras = Object.entries((await profile.build.extraFiles?.(service, stores, stack.stack)) ?? {});

  const stamped = stampBuildId(
    [...server.files, ...published, ...extras.map(([path, content]) => generatedFile(path, content))],
    profile.build.main,
  );
  const built = { ...stamped, assets, folder, warnings: [...server.warnings, ...copied.warnings] };
  const { files, warnings } = (await profile.build.finish?.(built, request)) ?? built;
  await writeArtifact(folder, files);
  return {
    service: service.key,
    buildId: stamped.buildId,
    directory,
    files: sortedByPath(files).map(({ path, size, sha256 }) => ({ path, size, sha256 })),
    warnings,
  };
}
