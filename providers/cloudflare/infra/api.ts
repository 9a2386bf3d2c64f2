import { callVendor } from "../../../src/engine/plugin/vendor-api.ts";
import { WaybillError } from "../../../src/errors.ts";

interface Envelope<Result> {
  success?: boolean;
  errors?: { code: number; message: string }[];
  result: Result;
}

export interface ApiCall {
  method?: "GET" | "POST" | "DELETE";
  body?: unknown;
  /** The permission that a token needs for it. */
  permission: string;
}

/** Cloudflare refused. `codes` say why more surely than the status does. */
export class ApiError extends WaybillError {
  codes: number[] = [];
}

function credentials(): Record<string, string> {
  const { CLOUDFLARE_API_TOKEN: token, CLOUDFLARE_API_KEY: key, CLOUDFLARE_EMAIL: email } = process.env;
  if (token) return { authorization: `Bearer ${token}` };
  if (key && email) return { "x-auth-key": key, "x-auth-email": email };
  throw new WaybillError(
    "Waybill calls Cloudflare's API with credentials from the environment only.",
    "Set CLOUDFLARE_API_TOKEN.",
  );
}

/** `path` is below the account. Every call must be safe to repeat. */
export async function callCloudflare<Result>(
  accountId: string,
  path: string,
  { method = "GET", body, permission }: ApiCall,
): Promise<Result> {
  const base = (process.env.CLOUDFLARE_BASE_URL || "https://api.cloudflare.com/client/v4").replace(/\/$/, "");
  const response = await callVendor(
    `${base}/accounts/${encodeURIComponent(accountId)}/${path}`,
    { method, headers: { ...credentials(), "content-type": "application/json" }, body: JSON.stringify(body) },
    { vendor: "Cloudflare", repeatable: true },
  );
  const answer = (await response.json().catch(() => ({}))) as Envelope<Result>;
  if (answer.success) return answer.result;
  const errors = answer.errors ?? [];
  const reason = errors.map(({ code, message }) => `${message} (${code})`).join("; ") || `status ${response.status}`;
  const isDenied = response.status === 401 || response.status === 403;
  const fix = isDenied
    ? `CLOUDFLARE_API_TOKEN needs the permission "${permission}" on account ${accountId}.`
    : undefined;
  throw Object.assign(new ApiError(`Cloudflare answered: ${reason}`, fix), { codes: errors.map(({ code }) => code) });
}

/** For `catch`: gives undefined when Cloudflare answered with this code. */
export function unlessCode(code: number): (error: unknown) => undefined {
  return (error) => {
    if (!(error instanceof ApiError && error.codes.includes(code))) throw error;
  };
}
