import { Document, isScalar, visit } from "yaml";
import type { Mapping } from "../manifest/data.ts";

export const SERVICE = "web";
export const ENTRY = "src/web.ts";

export function starterManifest(name: string): Mapping {
  return { name, services: { [SERVICE]: { entry: ENTRY, env: { GREETING: "Hello" } } }, caches: { visits: {} } };
}

export function manifestText(manifest: Mapping): string {
  const document = new Document(manifest, { aliasDuplicateObjects: false });
  visit(document, {
    Seq(_key, list) {
      list.flow = list.items.every(isScalar);
    },
  });
  const body = document.toString({ lineWidth: 120, flowCollectionPadding: false }).replace(/\n(?=\w)/g, "\n\n");
  return `# yaml-language-server: $schema=node_modules/waybill/schema/waybill.schema.json\n${body}`;
}

export const HANDLER = `import type { RequestEvent } from "waybill/runtime";

export async function onFetch({ request, env }: RequestEvent): Promise<Response> {
  if (new URL(request.url).pathname !== "/") return new Response("Not found\\n", { status: 404 });

  const previous = await env.visits.match("last");
  await env.visits.put("last", new Response(new Date().toISOString()));
  return new Response(\`\${env.GREETING}! The last visit was \${(await previous?.text()) ?? "never"}.\\n\`);
}
`;

/** For an entry that a converted config names, but that is not there. */
export const BARE_HANDLER = `export function onFetch() {
  return new Response("Not found\\n", { status: 404 });
}
`;

export const TSCONFIG = `{
  "compilerOptions": {
    "target": "es2023",
    "lib": ["es2023", "webworker", "webworker.iterable", "webworker.asynciterable"],
    "module": "preserve",
    "moduleResolution": "bundler",
    "allowImportingTsExtensions": true,
    "strict": true,
    "skipLibCheck": true,
    "noEmit": true
  }
}
`;

export const GITIGNORE = `node_modules/
.waybill/
stacks/Pulumi.local.yaml
.env
.env.*
`;
