import { callVendor } from "../../../src/engine/plugin/vendor-api.ts";
import { WaybillError } from "../../../src/errors.ts";

/** One repeatable call to a vendor's API. Undefined for "not found". `variables` name its credentials. */
export async function vendorJson<Body>(
  url: URL,
  init: RequestInit,
  { vendor, variables }: { vendor: string; variables: string[] },
): Promise<Body | undefined> {
  if (!variables.every((variable) => process.env[variable])) {
    throw new WaybillError(
      `Waybill calls ${vendor}'s API with credentials from the environment only.`,
      `Set ${variables.join(" and ")}.`,
    );
  }
  const response = await callVendor(url, init, { vendor });
  if (response.status === 404) return undefined;
  const text = await response.text();
  if (response.ok) return text ? JSON.parse(text) : undefined;
  throw new WaybillError(
    `${vendor} refused ${init.method ?? "GET"} ${url.pathname}: ${response.status} ${text.slice(0, 300)}`,
    `Check ${variables.join(" and ")}.`,
  );
}
