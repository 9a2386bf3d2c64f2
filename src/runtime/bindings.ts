// How waybill-env.d.ts reaches the types of handlers. Without that file, every name is allowed.

declare global {
  /** Filled in by waybill-env.d.ts. */
  interface WaybillBindings {}

  /** Declare the client of a `raw` store here, under the store's key. */
  interface WaybillRawClients {}
}

type Declared<Key, Otherwise> = Key extends keyof WaybillBindings ? WaybillBindings[Key] : Otherwise;

export type DeclaredEnv = Declared<"env", Record<string, unknown>>;

/** Each service's own `env`, as in `RequestEvent<Services["api"]>`. */
export type Services = Declared<"services", Record<string, DeclaredEnv>>;

export type CacheName = Declared<"caches", string>;
export type DirectoryName = Declared<"directories", string>;
export type DatabaseName = Declared<"databases", string>;

export type RawClient<Key> = Key extends keyof WaybillRawClients ? WaybillRawClients[Key] : unknown;

export interface CalledService {
  fetch(input: Request | URL | string, init?: RequestInit): Promise<Response>;
}
