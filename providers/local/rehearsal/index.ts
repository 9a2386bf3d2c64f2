import type { VendorRehearsal } from "../../rehearsal.ts";
import { localServices } from "./services.ts";
import { localStores } from "./stores.ts";

export const rehearsal: VendorRehearsal = {
  async open(context) {
    const stores = localStores(context);
    const services = localServices(context, stores.locate);
    return {
      changesOverLive: true,
      applyStores: stores.apply,
      applyServices: services.apply,
      stop: () => services.stop().finally(stores.stop),
    };
  },
};
