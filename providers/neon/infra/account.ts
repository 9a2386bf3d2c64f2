import type { VendorAccount } from "../../account.ts";
import { NeonRefusal, neonApi } from "./api.ts";

export const account: VendorAccount = {
  /** An organization's key shows its organization only in its projects. A personal key lists its own. */
  async identify({ root, settings, recorded }) {
    if (settings?.orgId) return { orgId: settings.orgId };
    const api = neonApi(root);
    try {
      return { orgId: (await api.listProjects({ limit: 1 })).data.projects[0]?.org_id };
    } catch (error) {
      if (!(error instanceof NeonRefusal && error.message.includes("org_id"))) throw error;
    }
    const ids = (await api.getCurrentUserOrganizations()).data.organizations.map(({ id }) => id);
    return { orgId: ids.find((id) => id === recorded.orgId) ?? (ids.length === 1 ? ids[0] : undefined) };
  },
};
