import type { Host } from "../../../src/runtime/host.ts";

export const SETTINGS_VARIABLE = "WAYBILL_SETTINGS";
/** Set by the service's own CloudFront distribution, which cannot pass `Host` on. */
export const DOMAIN_HEADER = "x-waybill-domain";

/** EventBridge puts the time of a run in the place of this. */
export const SCHEDULED_TIME = "<aws.scheduler.scheduled-time>";

/** What a function is told in `SETTINGS_VARIABLE`. Nothing here is secret. */
export interface FunctionSettings {
  version: 1;
  public: boolean;
  domain?: string;
  /** The names of the service's own variables. */
  variables: string[];
  bindings: Host["bindings"];
  /** One exact version, so that changing a secret replaces the running instances. */
  secret?: { id: string; version: string };
}

/** What that secret holds. */
export interface FunctionSecrets extends Pick<Host, "variables" | "bindings"> {
  version: 1;
}

/** The input of a schedule. */
export interface ScheduleEvent {
  version: 1;
  cron: string;
  /** In ISO 8601. */
  time: string;
  unlessDays?: number[];
}

export const functionSettings = (): FunctionSettings => JSON.parse(process.env[SETTINGS_VARIABLE] ?? "");
