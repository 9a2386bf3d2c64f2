import type { VendorInfra } from "../../infra.ts";
import { cloudflareStore } from "./stores.ts";
import { declareWorker } from "./worker.ts";

export const infra: VendorInfra = { store: cloudflareStore, service: declareWorker };
