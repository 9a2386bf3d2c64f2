import type { BuildProfile, TargetProfile } from "../vendor.ts";
import { EDGE_MODULES, FUNCTION_FOLDER, HANDLER } from "./output-layout.ts";

const common = {
  serviceCaller: { module: "src/runtime/call-service", export: "callService" },
  main: FUNCTION_FOLDER + HANDLER,
  finish: async (...build) => (await import("./build/build-output.ts")).buildOutput(...build),
} satisfies Partial<BuildProfile>;

export const vercelTarget: TargetProfile = {
  name: "vercel",
  // Vercel allows 100, but its Pulumi provider refuses more.
  names: { maxLength: 52 },
  defaultProvider(type, { cloudflare, aws }) {
    if (type === "kv" || type === "redis") return "upstash";
    if (type === "files") return cloudflare && !aws ? "cloudflare" : "aws";
    return type === "postgres" ? "neon" : undefined;
  },
  refuses: {},
  ownsSocket: false,
  memoryCache: { module: "src/runtime/caches/memory-driver", export: "memoryCache" },
  build: {
    ...common,
    adapter: { module: "providers/vercel/runtime/node-adapter", export: "serve" },
    prelude: "providers/vercel/runtime/node-prelude",
    assetReader: { module: "providers/local/runtime/asset-files", export: "readAsset" },
    builtinDirectories: { module: "providers/local/runtime/builtin-directories", export: "bindBuiltinDirectories" },
    platform: "node",
    // The rehearsal runs the same bundle on the user's own Node.
    syntax: "node20",
    conditions: ["node"],
    builtins: ["node:*"],
    wasm: "inline",
  },
  edge: {
    ...common,
    adapter: { module: "providers/vercel/runtime/edge-adapter", export: "serve" },
    prelude: "providers/vercel/runtime/prelude",
    assetReader: { module: "providers/vercel/runtime/cdn-assets", export: "readAsset" },
    platform: "neutral",
    syntax: "es2022",
    conditions: ["edge-light", "worker", "browser"],
    builtins: EDGE_MODULES,
    wasm: "file",
    nativeGlobals: ["URLPattern"],
  },
};
