import type { VendorInfra } from "../../infra.ts";
import { kvStore } from "./kv-store.ts";
import { computeService } from "./service.ts";

export const infra: VendorInfra = { store: kvStore, service: computeService };
