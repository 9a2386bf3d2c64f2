import { local } from "./local/index.ts";
import type { Vendor } from "./vendor.ts";

export const vendors: Vendor[] = [local];
