// What a deployment's variables tell its function. Deploy time writes them, and `prelude.ts` reads them.

export const SETTINGS_VARIABLE = "WAYBILL_SERVICE";

/** Vercel sends the variable of this name with each scheduled request, as a bearer token. */
export const CRON_SECRET = "CRON_SECRET";
export const TOKEN_VARIABLE = "WAYBILL_TOKEN";

export interface ServiceSettings {
  version: 1;
  public: boolean;
  /** The service's own address. */
  url: string;
  /** The names of its variables and secrets, among all that the platform sets. */
  variables: string[];
  /** By manifest key, the variable that holds a Binding as JSON. */
  bindings: Record<string, string>;
  /** As the manifest writes them. */
  cron: string[];
}

export const cronPath = (index: number): string => `/__waybill/cron/${index}`;
