import type { Json } from "../../../src/plan/plan.ts";
import type { VendorAccount } from "../../account.ts";
import { vendorJson } from "../../shared/infra/vendor-json.ts";
import { TYPES } from "../resource-facts.ts";

function call<Body>(path: string, teamId: Json | undefined, method = "GET"): Promise<Body | undefined> {
  const url = new URL(path, "https://api.vercel.com");
  if (teamId) url.searchParams.set("teamId", String(teamId));
  const headers = { authorization: `Bearer ${process.env.VERCEL_API_TOKEN}` };
  return vendorJson(url, { method, headers }, { vendor: "Vercel", variables: ["VERCEL_API_TOKEN"] });
}

export const account: VendorAccount = {
  // A token belongs to a person, who may be in any number of teams.
  identify: async ({ settings, recorded }) => ({ teamId: (settings ?? recorded).teamId }),
  leftovers: {
    async [TYPES.project]({ name, teamId }) {
      const project = await call<{ id: string }>(`/v9/projects/${name}`, teamId);
      return project && { id: project.id };
    },
    [TYPES.domain]: async ({ domain }) => ({ id: String(domain) }),
    async [TYPES.variable]({ projectId, teamId, key }, managedIds) {
      type Variables = { envs: { id: string; key: string; target?: string[] }[] };
      const found = (await call<Variables>(`/v10/projects/${projectId}/env`, teamId))?.envs.find(
        (one) => one.key === key && one.target?.includes("production") && !managedIds.includes(one.id),
      );
      return found && { remove: () => call(`/v9/projects/${projectId}/env/${found.id}`, teamId, "DELETE") };
    },
    [TYPES.deployment]: async ({ projectId }) => ({
      advice: `The project ${projectId} may have a deployment that this stack does not record. The next one takes its place, but it keeps an address of its own until you remove it with \`npx vercel remove\`, or the project is deleted.`,
    }),
  },
};
