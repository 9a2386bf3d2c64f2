// Version 3 of the Build Output API, as far as Waybill uses it.

export const CONFIG_FILE = ".vercel/output/config.json";
export const STATIC_FOLDER = ".vercel/output/static/";
export const FUNCTION_CONFIG = ".vc-config.json";

export const functionFolder = (path: string): string => `.vercel/output/functions${path}.func/`;

/** Where routes send a request for the service's one function, which still sees the URL that was asked for. */
export const FUNCTION_PATH = "/__waybill";
export const FUNCTION_FOLDER: string = functionFolder(FUNCTION_PATH);
export const HANDLER = "server/index.mjs";

/** Node's modules that the Edge Runtime has. */
export const EDGE_MODULES: string[] = ["node:assert", "node:async_hooks", "node:buffer", "node:events", "node:util"];

/** The first route that matches decides. Without `dest`, the path names a static file. */
export interface Route {
  src: string;
  caseSensitive?: boolean;
  methods?: string[];
  headers?: Record<string, string>;
  dest?: string;
}

export interface OutputConfig {
  version: 3;
  routes: Route[];
  crons: { path: string; schedule: string }[];
}

export interface NodeFunctionConfig {
  runtime: `nodejs${number}.x`;
  handler: string;
  launcherType: "Nodejs";
  shouldAddHelpers: boolean;
  shouldAddSourcemapSupport: boolean;
  supportsResponseStreaming: boolean;
  regions?: string[];
}

export interface EdgeFunctionConfig {
  runtime: "edge";
  entrypoint: string;
  regions?: string[];
}

export type FunctionConfig = NodeFunctionConfig | EdgeFunctionConfig;
