import { join } from "node:path";
import type { VendorRehearsal } from "../../rehearsal.ts";
import { iamOf } from "./iam.ts";
import { openS3, S3_HOST } from "./s3.ts";

export const rehearsal: VendorRehearsal = {
  async open({ dataDir, network, log }) {
    const s3 = openS3(join(dataDir, "s3"));
    let iam = iamOf({ resources: [] }, log);
    network.serve("*.amazonaws.com", (request) => {
      const { hostname } = new URL(request.url);
      if (S3_HOST.test(hostname)) return s3.answer(request, iam);
      return new Response(`The rehearsal does not serve ${hostname}.\n`, { status: 400 });
    });
    return {
      async applyStores(graph) {
        iam = iamOf(graph, log);
        s3.apply(graph);
      },
      async stop() {},
    };
  },
};
