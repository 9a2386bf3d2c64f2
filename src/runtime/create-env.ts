import { currentHost } from "./current-host.ts";
import type { Env } from "./events.ts";
import type { Bound } from "./host.ts";

export function createEnv(bound: Bound[]): Env {
  const env: Env = { ...currentHost().variables };
  for (const store of bound) {
    const set = (value: unknown): unknown => {
      Object.defineProperty(env, store.name, { value, writable: true });
      return value;
    };
    Object.defineProperty(env, store.name, {
      get: () => set(store.value()),
      set,
      enumerable: true,
      configurable: true,
    });
  }
  return env;
}
