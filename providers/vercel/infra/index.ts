import type { VendorInfra } from "../../infra.ts";
import { vercelService } from "./service.ts";

export const infra: VendorInfra = { service: vercelService };
