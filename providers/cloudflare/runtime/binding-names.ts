export const RESERVED_PREFIX = "WAYBILL_";
export const ASSETS_BINDING = "WAYBILL_ASSETS";
/** JSON: each schedule as the manifest has it, by the form that Cloudflare was given. */
export const CRON_VARIABLE = "WAYBILL_CRON_V1";
/** One variable for each Binding that is not native, with the JSON `{"<manifest key>": settings}`. */
export const SETTINGS_PREFIX = "WAYBILL_BINDING_V1_";

/** A manifest key as an identifier, which a binding's name should be. */
export function bindingName(key: string): string {
  return key.replace(/\W|^(?=\d)/g, "_");
}
