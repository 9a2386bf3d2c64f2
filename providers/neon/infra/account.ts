import type { VendorAccount } from "../../account.ts";
import { NeonRefusal, neonApi } from "./api.ts";

export const account: VendorAccount = {
  /** Only a key that implies an organization may list projects without naming one. Any key may list its organizations. */
  async identify({ root, settings, recorded }) {
    if (settings?.orgId) return { orgId: settings.orgId };
    const api = neonApi(root);
    try {
      const [project] = (await api.listProjects({ limit: 1 })).data.projects;
      if (project) return { orgId: project.org_id };
    } catch (error) {
      if (!(error instanceof NeonRefusal && error.message.includes("org_id"))) throw error;
    }
    const ids = (await api.getCurrentUserOrganizations()).data.organizations.map(({ id }) => id);
    return { orgId: ids.find((id) => id === recorded.orgId) ?? (ids.length === 1 ? ids[0] : undefined) };
  },
};
