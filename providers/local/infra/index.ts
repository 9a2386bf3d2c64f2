import type { VendorInfra } from "../../infra.ts";
import { localService } from "./service.ts";
import { localStore } from "./stores.ts";

export const infra: VendorInfra = { store: localStore, service: localService };
