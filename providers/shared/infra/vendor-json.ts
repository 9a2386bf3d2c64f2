import { callVendor } from "../../../src/engine/plugin/vendor-api.ts";
import { WaybillError } from "../../../src/errors.ts";

interface VendorCall {
  vendor: string;
  /** Those that hold its credentials. */
  variables: string[];
  /** The statuses that mean there is no answer to be had. By default 404 alone. */
  absent?: number[];
}

/** One repeatable call to a vendor's API. Undefined for what is absent. */
export async function vendorJson<Body>(
  url: URL,
  init: RequestInit,
  { vendor, variables, absent = [404] }: VendorCall,
): Promise<Body | undefined> {
  if (!variables.every((variable) => process.env[variable])) {
    throw new WaybillError(
      `Waybill calls ${vendor}'s API with credentials from the environment only.`,
      `Set ${variables.join(" and ")}.`,
    );
  }
  const response = await callVendor(url, init, { vendor });
  if (absent.includes(response.status)) return undefined;
  const text = await response.text();
  if (response.ok) return text ? JSON.parse(text) : undefined;
  throw new WaybillError(
    `${vendor} refused ${init.method ?? "GET"} ${url.pathname}: ${response.status} ${text.slice(0, 300)}`,
    `Check ${variables.join(" and ")}.`,
  );
}
