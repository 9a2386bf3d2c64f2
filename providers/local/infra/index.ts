import { output } from "@pulumi/pulumi";
import { pluginResource } from "../../../src/engine/plugin/plugin-resource.ts";
import type { VendorInfra } from "../../infra.ts";
import { localService } from "./service.ts";
import { localStore } from "./stores.ts";

const sdk = { output, pluginResource };

export const infra: VendorInfra = {
  store: (request) => localStore(request, sdk),
  service: (request) => localService(request, sdk),
};
