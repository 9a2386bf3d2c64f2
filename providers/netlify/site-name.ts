import { createHash } from "node:crypto";
import type { NameRule } from "../vendor.ts";

/** A deploy's own address puts 26 characters before the site's name, `siteName` adds 7, and a DNS label holds 63. */
export const SITE_NAME_RULE: NameRule = { maxLength: 30 };

/** FROZEN. Names are shared by all of Netlify's customers, so the team is part of them. */
export function siteName(physicalName: string, teamId: string): string {
  return `${physicalName}-${createHash("sha256").update(teamId).digest("hex").slice(0, 6)}`;
}

export function siteUrl(name: string): string {
  return `https://${name}.netlify.app`;
}
