import type { DirectoryHandle } from "./handles.ts";

export const roots = /* @__PURE__ */ new Map<string, DirectoryHandle>();
