import type { ManagedResource } from "../../../../src/engine/plugin/managed-resource.ts";
import { findOrCreate } from "../../../../src/engine/plugin/vendor-api.ts";
import { WaybillError } from "../../../../src/errors.ts";
import { siteName, siteUrl } from "../../site-name.ts";
import { callNetlify, findInPages, unlessMissing } from "../api/client.ts";
import { chooseTeam, findSite, type RemoteSite, requireSite, type SiteAddress } from "../api/sites.ts";

export interface SiteInputs {
  /** The physical name, which the team's hash completes. */
  name: string;
  /** The team's slug. */
  team?: string;
  /** Empty for none. */
  domain: string;
}

export interface SiteOutputs extends SiteAddress {
  subdomain: string;
  url: string;
}

function outputsOf({ id, name }: RemoteSite, teamId: string): SiteOutputs {
  return { siteId: id, teamId, subdomain: name, url: siteUrl(name) };
}

async function configure(site: RemoteSite, teamId: string, { name, domain }: SiteInputs): Promise<SiteOutputs> {
  const json = { name: siteName(name, teamId), custom_domain: domain };
  const isCurrent = site.name === json.name && (site.custom_domain ?? "") === domain;
  return outputsOf(isCurrent ? site : await callNetlify("PATCH", `/sites/${site.id}`, { json }), teamId);
}

export const Site: ManagedResource<SiteInputs, SiteOutputs> = {
  async create(inputs) {
    const team = await chooseTeam(inputs.team);
    const [path, name] = [`/${encodeURIComponent(team.slug)}/sites`, siteName(inputs.name, team.id)];
    const site = await findOrCreate(
      // Netlify's filter also matches a part of a name.
      () => findInPages<RemoteSite>(path, { name }, (candidate) => candidate.name === name),
      () => callNetlify<RemoteSite>("POST", path, { json: { name } }),
    );
    return configure(site, team.id, inputs);
  },

  async update(state, inputs) {
    if (inputs.team !== undefined && (await chooseTeam(inputs.team)).id !== state.teamId) {
      throw new WaybillError(
        `The site ${state.subdomain} is not in the Netlify team "${inputs.team}", and Waybill does not move sites.`,
        "Name its own team again, or deploy a new stack to the other one.",
      );
    }
    return configure(await requireSite(state), state.teamId, inputs);
  },

  async delete(state) {
    if (await findSite(state)) await unlessMissing(callNetlify("DELETE", `/sites/${state.siteId}`));
  },

  // Only a refresh can have recorded another name.
  isStale: async ({ name, teamId, subdomain }) => subdomain !== siteName(name, teamId),

  async keptOutputs({ name, siteId, teamId }) {
    return outputsOf({ id: siteId, name: siteName(name, teamId) }, teamId);
  },

  async read(state) {
    const site = await findSite(state);
    return site && { ...state, ...outputsOf(site, state.teamId), domain: site.custom_domain ?? "" };
  },
};
