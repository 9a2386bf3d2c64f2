import { aws } from "./aws/index.ts";
import { cloudflare } from "./cloudflare/index.ts";
import { fastly } from "./fastly/index.ts";
import { local } from "./local/index.ts";
import { neon } from "./neon/index.ts";
import { netlify } from "./netlify/index.ts";
import { upstash } from "./upstash/index.ts";
import type { Vendor } from "./vendor.ts";
import { vercel } from "./vercel/index.ts";

export const vendors: Vendor[] = [local, cloudflare, aws, neon, upstash, fastly, vercel, netlify];
