import type { VendorAccount } from "../../account.ts";
import { callNetlify } from "./api/client.ts";
import { chooseTeam, type Team } from "./api/sites.ts";

export const account: VendorAccount = {
  async identify({ settings, recorded }) {
    // A token that has joined a second team since need not name the first.
    if (settings?.team === undefined && recorded.team) {
      const ids = (await callNetlify<Team[]>("GET", "/accounts")).map(({ id }) => id);
      if (ids.includes(recorded.team)) return recorded;
    }
    return { team: (await chooseTeam(settings?.team)).id };
  },
};
