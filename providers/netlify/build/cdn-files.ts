import { type ArtifactFile, generatedFile } from "../../../src/bundle/artifact-file.ts";
import { compileHeaderRules } from "../../../src/bundle/header-patterns.ts";
import { PUBLIC } from "../../../src/bundle/static-assets.ts";
import { WaybillError } from "../../../src/errors.ts";
import type { ServicePlan } from "../../../src/plan/plan.ts";
import type { Asset } from "../../../src/runtime/assets/asset.ts";
import type { RequestEvent } from "../../../src/runtime/events.ts";
import { headerRules } from "../../../src/runtime/header-rules.ts";
import type { FinishedBuild } from "../../vendor.ts";
import { type DeployContents, HEADERS_FILE } from "../deploy-contents.ts";
import { encodePath } from "../runtime/cdn.ts";
import { siteFile } from "./packaging.ts";

const CONFIGURATION_FILES = ["_headers", "_redirects", "netlify.toml"];
const IMMUTABLE = { "cache-control": "public, max-age=31536000, immutable" };

function checkNames(assets: Asset[], { key }: ServicePlan): void {
  const taken = new Map<string, string>();
  const problems = assets.flatMap(([path]) => {
    const folded = path.toLowerCase();
    const twin = taken.get(folded);
    taken.set(folded, path);
    if (twin) return `${path}: Netlify ignores case, so this is also ${twin}.`;
    if (CONFIGURATION_FILES.includes(folded)) return `${path}: Netlify would obey it. Use \`headers\` or the handler.`;
    return /[#?]/.test(path) ? `${path}: Netlify takes no "#" or "?" in a name.` : [];
  });
  if (problems.length === 0) return;
  throw new WaybillError(
    `Netlify's CDN cannot serve these static files of "${key}":\n${problems.map((line) => `  ${line}`).join("\n")}`,
    "Rename or remove them. With `runtime: edge`, any name is served.",
  );
}

/** One block for each address of each file: Netlify would join the values of overlapping patterns, not override them. */
async function headersFile(assets: Asset[], service: ServicePlan): Promise<string> {
  const withRules = headerRules(compileHeaderRules(service.headers));
  let text = "";
  for (const [path, , , , immutable] of assets) {
    const respond = withRules(() => new Response(null, { headers: immutable ? IMMUTABLE : {} }));
    const address = `/${encodePath(path).replaceAll("*", "%2A")}`;
    for (const url of new Set([address, address.replace(/\/index\.html$/, "/")])) {
      const { headers } = await respond({ request: new Request(`http://localhost${url}`) } as RequestEvent);
      const lines = [...headers].map(([name, value]) => `  ${name}: ${value}\n`);
      if (lines.length > 0) text += `${url}\n${lines.join("")}`;
    }
  }
  return text;
}

/** The static files as the CDN serves them, with no function called. */
export async function cdnFiles(
  { files, assets }: FinishedBuild,
  service: ServicePlan,
): Promise<{ files: DeployContents["files"]; generated: ArtifactFile[] }> {
  checkNames(assets, service);
  const published = files.filter(({ path }) => path.startsWith(PUBLIC));
  const byAddress = Object.fromEntries(published.map((file) => [`/${file.path.slice(PUBLIC.length)}`, siteFile(file)]));
  const rules = generatedFile("netlify/_headers", await headersFile(assets, service));
  if (rules.size === 0) return { files: byAddress, generated: [] };
  return { files: { ...byAddress, [HEADERS_FILE]: siteFile(rules) }, generated: [rules] };
}
