import { setHost } from "../../../src/runtime/current-host.ts";
import { withDecodedHeaders } from "./decoded-headers.ts";
import { platform } from "./platform.ts";
import { readSettings, type Settings } from "./settings.ts";

const { env } = platform();
const platformFetch = globalThis.fetch;
globalThis.fetch = async (input, init) => withDecodedHeaders(await platformFetch(input, init));

export const settings: Settings = readSettings(env);

setHost({
  variables: Object.fromEntries(settings.variables.map((name) => [name, env.get(name) ?? ""])),
  bindings: settings.bindings,
});
