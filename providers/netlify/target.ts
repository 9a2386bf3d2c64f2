import type { StoreType, VendorName } from "../../src/plan/plan.ts";
import type { BuildProfile, ModuleRef, TargetProfile } from "../vendor.ts";
import { SITE_NAME_RULE } from "./site-name.ts";

const STORE_VENDORS: Partial<Record<StoreType, VendorName>> = { kv: "upstash", redis: "upstash", postgres: "neon" };

/** The parts of Node that need no disk, process or socket. */
const EDGE_BUILTINS = [
  "assert",
  "async_hooks",
  "buffer",
  "crypto",
  "events",
  "path",
  "process",
  "querystring",
  "stream",
  "string_decoder",
  "timers",
  "url",
  "util",
  "zlib",
];

const runtime = (file: string, name: string): ModuleRef => ({
  module: `providers/netlify/runtime/${file}`,
  export: name,
});

const common = {
  adapter: runtime("adapter", "adapt"),
  prelude: "providers/netlify/runtime/prelude",
  serviceCaller: { module: "src/runtime/call-service", export: "callService" },
  wasm: "inline",
  main: "server/main.mjs",
} satisfies Partial<BuildProfile>;

export const netlifyTarget: TargetProfile = {
  name: "netlify",
  names: SITE_NAME_RULE,
  defaultProvider(type, vendors) {
    if (type === "files") return vendors.cloudflare && !vendors.aws ? "cloudflare" : "aws";
    return STORE_VENDORS[type];
  },
  refuses: {},
  ownsSocket: false,
  memoryCache: { module: "src/runtime/caches/memory-driver", export: "memoryCache" },
  build: {
    ...common,
    assetReader: runtime("function-assets", "readAsset"),
    builtinDirectories: runtime("builtin-directories", "bindBuiltinDirectories"),
    platform: "node",
    syntax: "node20",
    conditions: ["netlify", "node"],
    builtins: ["node:*"],
    finish: async (...build) => (await import("./build/functions.ts")).finishFunctions(...build),
  },
  edge: {
    ...common,
    assetReader: runtime("edge-assets", "readAsset"),
    platform: "neutral",
    syntax: "es2022",
    conditions: ["netlify", "worker", "browser"],
    builtins: EDGE_BUILTINS.map((name) => `node:${name}`),
    nativeGlobals: ["URLPattern"],
    finish: async (...build) => (await import("./build/edge-function.ts")).finishEdgeFunction(...build),
  },
};
