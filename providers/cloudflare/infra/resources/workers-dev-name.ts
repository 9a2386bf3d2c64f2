import type { ManagedResource } from "../../../../src/engine/plugin/managed-resource.ts";
import { WaybillError } from "../../../../src/errors.ts";
import { callCloudflare, unlessCode } from "../api.ts";

export interface DevNameInputs {
  accountId: string;
}

export interface DevNameOutputs {
  subdomain: string;
}

const NO_SUBDOMAIN = 10007;

async function lookUp({ accountId }: DevNameInputs): Promise<DevNameOutputs> {
  const found = await callCloudflare<DevNameOutputs>(accountId, "workers/subdomain", {
    permission: "Workers Scripts: Edit",
  }).catch(unlessCode(NO_SUBDOMAIN));
  if (found?.subdomain) return { subdomain: found.subdomain };
  throw new WaybillError(
    "This Cloudflare account has no workers.dev name, so the service would have no address.",
    `Choose one at https://dash.cloudflare.com/${accountId}/workers/onboarding, or give the service a \`domain\`.`,
  );
}

/** The account's part of a workers.dev address. It is only read, and a preview already says if there is none. */
export const WorkersDevName: ManagedResource<DevNameInputs, DevNameOutputs> = {
  async check({ accountId }) {
    if (accountId) await lookUp({ accountId });
  },
  create: lookUp,
  update: (_state, inputs) => lookUp(inputs),
  async delete() {},
  isStale: async (state) => (await lookUp(state)).subdomain !== state.subdomain,
};
