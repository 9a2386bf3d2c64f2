import type { VendorInfra } from "../../infra.ts";
import { s3Store } from "./directory.ts";

export const infra: VendorInfra = { store: s3Store };
