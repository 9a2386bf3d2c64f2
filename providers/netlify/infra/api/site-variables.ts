import { findOrCreate } from "../../../../src/engine/plugin/vendor-api.ts";
import { SETTINGS_PREFIX } from "../../runtime/settings.ts";
import type { Variable } from "../../variables.ts";
import { callNetlify, unlessMissing } from "./client.ts";
import type { SiteAddress } from "./sites.ts";

export interface RemoteVariable {
  key: string;
  is_secret?: boolean;
  scopes?: string[];
  /** A secret's are masked. */
  values?: { context: string; value: string }[];
}

/** A secret must name its scopes, and only paid plans may narrow them further than this. */
const SECRET_SCOPES = ["builds", "functions", "runtime"];

function bodyOf({ key, value, secret }: Variable): RemoteVariable {
  return {
    key,
    is_secret: secret,
    values: [{ context: "production", value }],
    ...(secret && { scopes: SECRET_SCOPES }),
  };
}

export function productionValue({ values = [] }: RemoteVariable): string | undefined {
  const valueIn = (wanted: string): string | undefined => values.find(({ context }) => context === wanted)?.value;
  return valueIn("production") ?? valueIn("all");
}

export async function listVariables({ siteId, teamId }: SiteAddress): Promise<Map<string, RemoteVariable>> {
  const list = await callNetlify<RemoteVariable[]>("GET", `/accounts/${teamId}/env`, { query: { site_id: siteId } });
  return new Map(list.map((variable) => [variable.key, variable]));
}

/**
 * Sets `wanted`, and removes what Waybill set before and no longer needs. Others' variables stay. A deploy keeps the
 * values that it was made with, so the live one is not touched.
 */
export async function syncVariables(site: SiteAddress, wanted: Variable[], setBefore: string[]): Promise<void> {
  const [path, query] = [`/accounts/${site.teamId}/env`, { site_id: site.siteId }];
  const wantedByKey = new Map(wanted.map((variable) => [variable.key, variable]));

  for (const [key, remote] of await listVariables(site)) {
    const variable = wantedByKey.get(key);
    const isOurs = variable !== undefined || setBefore.includes(key) || key.startsWith(SETTINGS_PREFIX);
    // Netlify never turns a secret into a plain variable.
    if (isOurs && variable?.secret !== Boolean(remote.is_secret)) {
      await unlessMissing(callNetlify("DELETE", `${path}/${key}`, { query }));
    } else if (variable && (variable.secret || productionValue(remote) !== variable.value)) {
      await callNetlify("PUT", `${path}/${key}`, { query, json: bodyOf(variable) });
    }
  }

  let missing: Variable[] = [];
  await findOrCreate<unknown>(
    async () => {
      const present = await listVariables(site);
      missing = wanted.filter(({ key }) => !present.has(key));
      return missing.length === 0 ? present : undefined;
    },
    () => callNetlify("POST", path, { query, json: missing.map(bodyOf) }),
  );
}
