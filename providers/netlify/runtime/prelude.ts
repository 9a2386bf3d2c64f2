import { setHost } from "../../../src/runtime/current-host.ts";
import { platform } from "./platform.ts";
import { readSettings, type Settings } from "./settings.ts";

const { env } = platform();

export const settings: Settings = readSettings(env);

setHost({
  variables: Object.fromEntries(settings.variables.map((name) => [name, env.get(name) ?? ""])),
  bindings: settings.bindings,
});
