import type { VendorInfra } from "../../infra.ts";
import { dynamoStore } from "./cache.ts";
import { s3Store } from "./directory.ts";
import { lambdaService } from "./service.ts";

export const infra: VendorInfra = {
  store: (request) => (request.store.kind === "cache" ? dynamoStore(request) : s3Store(request)),
  service: lambdaService,
};
