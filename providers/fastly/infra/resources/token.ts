import { randomBytes } from "node:crypto";
import type { ManagedResource } from "../../../../src/engine/plugin/managed-resource.ts";

export interface TokenOutputs {
  token: string;
}

/** What callers show to a service that is not public. It exists only in state. */
export const Token: ManagedResource<object, TokenOutputs> = {
  secretOutputs: ["token"],
  create: async () => ({ token: randomBytes(32).toString("hex") }),
  update: async ({ token }) => ({ token }),
  delete: async () => {},
};
