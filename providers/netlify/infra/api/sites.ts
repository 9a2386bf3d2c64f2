import { WaybillError } from "../../../../src/errors.ts";
import { callNetlify, unlessMissing } from "./client.ts";

export interface Team {
  id: string;
  slug: string;
}

export interface RemoteSite {
  id: string;
  name: string;
  custom_domain?: string | null;
  published_deploy?: { id: string; locked?: boolean | null } | null;
}

export interface SiteAddress {
  siteId: string;
  teamId: string;
}

const listTeams = (): Promise<Team[]> => callNetlify("GET", "/accounts");

/** The team that is named, or else the token's only one. */
export async function chooseTeam(slug: string | undefined): Promise<Team> {
  const teams = await listTeams();
  const [team, another] = teams.filter((candidate) => slug === undefined || candidate.slug === slug);
  if (team && !another) return team;
  const choices = teams.map((candidate) => candidate.slug).join(", ") || "none";
  throw new WaybillError(
    slug ? `NETLIFY_AUTH_TOKEN has no team "${slug}".` : "NETLIFY_AUTH_TOKEN does not settle which team to use.",
    `Write \`netlify: { team: ... }\` in the stack. Its teams: ${choices}.`,
  );
}

/** Undefined only if the site is gone. Netlify gives the same 404 to a token of another team. */
export async function findSite({ siteId, teamId }: SiteAddress): Promise<RemoteSite | undefined> {
  const site = await unlessMissing(callNetlify<RemoteSite>("GET", `/sites/${siteId}`));
  if (site || (await listTeams()).some(({ id }) => id === teamId)) return site;
  throw new WaybillError(
    `This stack's site belongs to the Netlify team ${teamId}, which NETLIFY_AUTH_TOKEN cannot see.`,
    "Use a token of that team.",
  );
}

export async function requireSite(address: SiteAddress): Promise<RemoteSite> {
  const site = await findSite(address);
  if (site) return site;
  throw new WaybillError(
    `The Netlify site ${address.siteId} was deleted.`,
    "Run `waybill pulumi refresh`, and deploy again to make a new one.",
  );
}
