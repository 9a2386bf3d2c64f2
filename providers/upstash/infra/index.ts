import { type Input, interpolate, output, secret, unsecret } from "@pulumi/pulumi";
import { WaybillError } from "../../../src/errors.ts";
import { requireOptional } from "../../../src/optional-package.ts";
import type { Provisioned, StoreRequest, VendorInfra } from "../../infra.ts";
import { urlProblem } from "../check.ts";
import { cloudOf, DEFAULT_REGION, restHost } from "../database.ts";
import { SDK } from "../sdk.ts";

function existingDatabase({ store }: StoreRequest, given: Input<string>): Provisioned {
  const url = output(given).apply((text) => {
    const problem = urlProblem(store.key, text);
    if (problem) throw new WaybillError(...problem);
    return text;
  });
  const host = unsecret(url.apply((text) => (URL.canParse(text) ? new URL(text).hostname : restHost("unset"))));
  return {
    resources: {},
    outputs: { host },
    bind: () => ({
      descriptor: { prefix: store.physicalName },
      secrets: { url },
      grants: [{ type: "host", value: { host } }],
      dependsOn: [],
    }),
  };
}

function newDatabase({ name, store, paths, inputs, dataOptions }: StoreRequest): Provisioned {
  const { RedisDatabase } = requireOptional<typeof import("@upstash/pulumi/redisDatabase.js")>(
    SDK,
    paths.root,
    "redisDatabase",
  );
  const primaryRegion = output(inputs.region ?? DEFAULT_REGION);
  const database = new RedisDatabase(
    name,
    {
      databaseName: store.physicalName,
      region: primaryRegion.apply((region) => cloudOf(region) ?? "global"),
      primaryRegion,
      readRegions: [],
      tls: true,
      // A full database then refuses writes, and drops nothing that was stored.
      eviction: false,
    },
    // Its replacement needs its name.
    { ...dataOptions, deleteBeforeReplace: true },
  );
  const host = database.endpoint.apply(restHost);
  return {
    resources: { database },
    outputs: { id: database.databaseId, host },
    bind: ({ access }) => ({
      descriptor: { url: interpolate`https://${host}`, prefix: store.physicalName },
      secrets: { token: secret(access === "read" ? database.readOnlyRestToken : database.restToken) },
      grants: [{ type: "host", value: { host } }],
      dependsOn: [database],
    }),
  };
}

export const infra: VendorInfra = {
  store: (request) =>
    request.inputs.url === undefined ? newDatabase(request) : existingDatabase(request, request.inputs.url),
};
