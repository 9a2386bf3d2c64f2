import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { packageRoot } from "../src/package-files.ts";

export const PROD = ["--stack", "prod"];

export function writeApp(
  root: string,
  files: Record<string, string>,
  modules = join(packageRoot, "node_modules"),
): string {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  symlinkSync(modules, join(root, "node_modules"));
  return root;
}

export const ENTRY = "src/app.ts";

export const waybillHandler = (answer: string): string => `export const onFetch = () => new Response("${answer}");\n`;

/** One service, with KV, R2 and D1 in its `prod` stack. A public one would have `up` ask Cloudflare for its address. */
export function smallApp(root: string, { isPublic = true } = {}): string {
  const manifest = `name: small
services:
  web: { entry: ${ENTRY}, public: ${isPublic} }
caches: { sessions: {} }
directories: { uploads: {} }
databases: { main: { type: sqlite } }
stacks: { prod: { target: cloudflare } }
`;
  return writeApp(root, { "waybill.yaml": manifest, [ENTRY]: waybillHandler("start") });
}

const ASSETS_EACH = 100;

/** Each service has its own code, 4 stores and 100 static files. */
export function appOfSize(root: string, serviceCount: number): string {
  const files: Record<string, string> = {};
  const sections = { services: "", caches: "", directories: "", databases: "" };
  for (let n = 0; n < serviceCount; n++) {
    const uses = `[sessions-${n}, pages-${n}, uploads-${n}, main-${n}]`;
    sections.services += `  app-${n}: { entry: src/${n}.ts, assets: public/${n}, uses: ${uses} }\n`;
    sections.caches += `  sessions-${n}: {}\n  pages-${n}: {}\n`;
    sections.directories += `  uploads-${n}: {}\n`;
    sections.databases += `  main-${n}: { type: sqlite }\n`;
    files[`src/${n}.ts`] = waybillHandler(`service ${n}`);
    for (let asset = 0; asset < ASSETS_EACH; asset++) {
      files[`public/${n}/${asset}.css`] = `.service-${n} .part-${asset} { color: teal }\n`.repeat(100);
    }
  }
  const body = Object.entries(sections).map(([name, entries]) => `${name}:\n${entries}`);
  return writeApp(root, {
    ...files,
    "waybill.yaml": `name: sized\n${body.join("")}stacks: { prod: { target: cloudflare } }\n`,
  });
}
