import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { directoryStore } from "../../../src/runtime/directories/store.ts";
import type { Access } from "../../../src/runtime/host.ts";
import { folder } from "../../local/runtime/folder.ts";

function bind(name: string, access: Access, locate: () => string): void {
  directoryStore({ name, access, driver: (context) => folder({ ...context, settings: { path: locate() } }) });
}

/** There is no `public`: the CDN has those files, and cannot list them. */
export function bindBuiltinDirectories(): void {
  bind("server", "read", () => fileURLToPath(new URL("../server", import.meta.url)));
  bind("tmp", "write", () => mkdtempSync(join(tmpdir(), "waybill-tmp-")));
}
