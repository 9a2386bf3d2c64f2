// What the rehearsal and the processes that it starts agree on. Deno loads this too.

/** A host prints this and its origin, on one line, once it serves. */
export const READY = "waybill: listening on ";

export interface FunctionJob {
  name: string;
  schedule?: string;
  /** Holds `archives/<name>.zip`. */
  folder: string;
  /** The URLs of Netlify's modules. */
  modules: { functionsDev: string; devUtils: string };
}

export interface EdgeJob {
  bundle: string;
  /** Where to unpack it. */
  folder: string;
  eszipModule: string;
  cdnOrigin: string;
}

/** Visitors reach a site over HTTPS, except through the rehearsal's own port. */
export function originFor(host: string | null | undefined): string {
  return `${host?.endsWith(".netlify.app") ? "https" : "http"}://${host}`;
}
