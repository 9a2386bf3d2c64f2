import type { TargetProfile } from "../../providers/vendor.ts";
import type { Asset } from "../runtime/assets/asset.ts";
import type { BuildRequest } from "./artifact.ts";
import { BUILD_ID_PLACEHOLDER } from "./build-id.ts";
import { configModule } from "./config-module.ts";
import { LISTENS_TO_FETCH } from "./global-parts.ts";
import { globalsModule } from "./globals.ts";
import { compileHeaderRules } from "./header-patterns.ts";
import { loggingModule } from "./logging-module.ts";
import { EFFECTS_PREFIX, GENERATED_PREFIX, literal, ModuleWriter, OWN_PREFIX } from "./module-writer.ts";
import { storesModule } from "./stores-module.ts";
import type { Survey } from "./survey.ts";
import { fileSpecifier, moduleSpecifier } from "./user-modules.ts";

export interface EntryFacts extends Survey {
  request: BuildRequest;
  profile: TargetProfile;
  assets: Asset[];
  files: [path: string, base64: string][];
}

/** A module for each entry, so that its listeners are collected before the next entry is evaluated. */
function handlersModule({ request, globals, exportsHandler }: EntryFacts, entry: string, index: number): string {
  const code = new ModuleWriter();
  const specifier = fileSpecifier(request.paths.appDir, entry);
  const handlers: string[] = [];
  // If anything were imported from a script, esbuild would wrap it as CommonJS.
  if (!exportsHandler[index]) code.load(EFFECTS_PREFIX + specifier);
  else handlers.push(`...${code.runtime("handlers/exported", "exportedHandlers")}(${code.import(specifier, "*")})`);

  const listensToAll = globals.has("addEventListener");
  if (listensToAll || globals.has(LISTENS_TO_FETCH)) {
    handlers.push(`${code.runtime("handlers/fetch-event", "fetchListeners")}(${index})`);
    if (listensToAll) handlers.push(`${code.runtime("handlers/extendable-event", "extendableListeners")}(${index})`);
    if (index < request.service.entry.length - 1) code.add(`${code.runtime("handlers/listeners", "nextEntry")}();`);
  }
  code.add(`export default [${handlers.join(", ")}];`);
  return code.toString();
}

/** Innermost first. */
function layersOf({ request, profile, globals, assets }: EntryFacts, code: ModuleWriter): string[] {
  const layers: string[] = [];
  if (globals.has("cookieStore")) layers.push(code.runtime("cookies/cookie-store", "cookieLayer"));
  if (globals.has("fetch")) layers.push(code.runtime("relative-fetch", "relativeFetchLayer"));
  if (assets.length > 0) {
    const reader = code.own(profile.build.assetReader);
    layers.push(`${code.runtime("assets/static-files", "staticFiles")}(${literal(assets)}, ${reader})`);
  }
  const rules = compileHeaderRules(request.service.headers);
  if (rules.length > 0) layers.push(`${code.runtime("header-rules", "headerRules")}(${literal(rules)})`);
  const { httpCache } = request.service;
  // Outermost, so that it sees the headers that the rules add.
  if (httpCache) {
    const layer = code.runtime("http-cache-layer", "httpCache");
    layers.push(`${layer}(${literal(httpCache.cache)}, ${literal(httpCache.options)})`);
  }
  return layers;
}

/** Modules are evaluated in the order in which this one imports them. */
function mainModule(facts: EntryFacts): string {
  const { request, profile, files, mayUse } = facts;
  const { service, paths } = request;
  const code = new ModuleWriter();
  if (profile.build.prelude) code.load(OWN_PREFIX + profile.build.prelude);
  const adapter = code.own(profile.build.adapter);
  code.load(`${GENERATED_PREFIX}globals`);
  code.load(`${GENERATED_PREFIX}logging`);
  const bound = code.import(`${GENERATED_PREFIX}stores`, "default");
  const imports = service.imports.map(
    ({ name, export: exported, from }) =>
      `[${literal(name)}]: ${code.import(moduleSpecifier(paths.appDir, from), exported)}`,
  );
  const handlers = service.entry.map((_, index) => `...${code.import(`${GENERATED_PREFIX}entry-${index}`, "default")}`);
  const optional: string[] = [];
  if (files.length > 0) optional.push(`fs: ${code.runtime("bundled-files", "bundledFiles")}(${literal(files)})`);
  else if (mayUse(/\bfs\b/)) optional.push(`fs: ${code.runtime("bundled-files", "noFiles")}`);
  if (service.cron.length > 0 || mayUse(/onSchedule|scheduled/))
    optional.push(`runSchedule: ${code.runtime("handlers/schedule", "runSchedule")}`);

  code.add(`const info = ${literal({ name: service.key, platform: service.target, buildId: BUILD_ID_PLACEHOLDER })};`);
  code.add(`const app = ${code.runtime("create-app", "createApp")}({
    info,
    handlers: [${handlers.join(", ")}],
    bound: ${bound},
    layers: [${layersOf(facts, code).join(", ")}],
    imports: { ${imports.join(", ")} },
    ${optional.join(", ")}
  });`);
  code.add(`export default ${adapter}(app, info);`);
  return code.toString();
}

/** The source of each generated module, by name. The bundle starts at `main`. */
export function entryModules(facts: EntryFacts): Record<string, string> {
  const { request, profile, globals } = facts;
  const entries = request.service.entry.map((entry, index) => [`entry-${index}`, handlersModule(facts, entry, index)]);
  return {
    main: mainModule(facts),
    globals: globalsModule(request.service, profile.build, globals),
    logging: loggingModule(request, profile.build, globals),
    config: configModule(request),
    stores: storesModule(request, profile, globals),
    ...Object.fromEntries(entries),
  };
}
