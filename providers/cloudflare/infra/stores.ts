import { relative, resolve, sep } from "node:path";
import type { Input, Resource } from "@pulumi/pulumi";
import { pluginResource } from "../../../src/engine/plugin/plugin-resource.ts";
import { WaybillError } from "../../../src/errors.ts";
import { idsOf, readMigrations } from "../../../src/migrations/files.ts";
import type { StoreType } from "../../../src/plan/plan.ts";
import type { Provisioned, StoreRequest } from "../../infra.ts";
import { TYPES } from "../resource-facts.ts";
import { bindOverS3 } from "./bucket-token.ts";
import type { MigrationsInputs } from "./resources/d1-migrations.ts";
import type { ContentsInputs } from "./resources/r2-contents.ts";
import { accountOf, sdk } from "./sdk.ts";
import { workerBinding } from "./worker-bindings.ts";

const declareContents = pluginResource<ContentsInputs, object>(TYPES.contents, []);
const declareMigrations = pluginResource<MigrationsInputs, object>(TYPES.migrations, []);

function kvNamespace(request: StoreRequest): Provisioned {
  const { name, store, inputs, dataOptions } = request;
  const resources: Record<string, Resource> = {};
  const create = (): Input<string> => {
    const { WorkersKvNamespace } = sdk(request, "workersKvNamespace");
    const namespace = new WorkersKvNamespace(
      name,
      { accountId: accountOf(request), title: store.physicalName },
      dataOptions,
    );
    resources.namespace = namespace;
    return namespace.id;
  };
  const namespaceId = inputs.existing ?? create();
  return {
    resources,
    outputs: { namespaceId },
    bind: () => workerBinding({ type: "kv_namespace", namespaceId }, resources),
  };
}

function nativeCache({ store }: StoreRequest): Provisioned {
  const descriptor = { namespace: store.physicalName };
  return { resources: {}, outputs: {}, bind: () => ({ descriptor, secrets: {}, grants: [], dependsOn: [] }) };
}

/**
 * R2 deletes only an empty bucket. The contents are a resource of their own, which depends on the bucket and so is
 * deleted first. It is protected like the bucket: whatever keeps the one keeps the other.
 */
function createBucket(request: StoreRequest): Record<string, Resource> {
  const { name, store, inputs, dataOptions } = request;
  const { R2Bucket } = sdk(request, "r2bucket");
  const place = { accountId: accountOf(request), location: inputs.region };
  // A bucket's name keeps its first location for good, so a replacement would lose the data and move nothing.
  const bucket = new R2Bucket(
    name,
    { ...place, name: store.physicalName },
    { ...dataOptions, ignoreChanges: ["location"] },
  );
  const contents = declareContents(
    name,
    { ...place, bucketName: store.physicalName },
    { ...dataOptions, dependsOn: [bucket] },
  );
  return { bucket, contents };
}

function r2Bucket(request: StoreRequest): Provisioned {
  const { existing } = request.inputs;
  const bucketName = existing ?? request.store.physicalName;
  const resources = existing === undefined ? createBucket(request) : {};
  return {
    resources,
    outputs: { bucket: bucketName },
    bind: (consumer) =>
      consumer.target === "cloudflare"
        ? workerBinding({ type: "r2_bucket", bucketName }, resources)
        : bindOverS3(request, bucketName, consumer, Object.values(resources)),
  };
}

function d1Database(request: StoreRequest): Provisioned {
  const { name, parent, paths, store, inputs, dataOptions } = request;
  const accountId = accountOf(request);
  const resources: Record<string, Resource> = {};
  const create = (): Input<string> => {
    const { D1Database } = sdk(request, "d1database");
    const database = new D1Database(
      name,
      // The API reports replication even when it is off, which would otherwise show as a change.
      {
        accountId,
        name: store.physicalName,
        primaryLocationHint: inputs.region,
        readReplication: { mode: "disabled" },
      },
      // Its replacement needs its name.
      { ...dataOptions, deleteBeforeReplace: true },
    );
    resources.database = database;
    return database.id;
  };
  const databaseId = inputs.existing ?? create();
  if (store.migrations !== undefined) {
    const source = resolve(paths.appDir, store.migrations);
    const folder = relative(paths.root, source).replaceAll(sep, "/");
    const files = idsOf(readMigrations(source));
    resources.migrations = declareMigrations(name, { accountId, databaseId, folder, files }, { parent });
  }
  return { resources, outputs: { databaseId }, bind: () => workerBinding({ type: "d1", databaseId }, resources) };
}

const STORES: Partial<Record<StoreType, (request: StoreRequest) => Provisioned>> = {
  kv: kvNamespace,
  native: nativeCache,
  files: r2Bucket,
  sqlite: d1Database,
};

export function cloudflareStore(request: StoreRequest): Provisioned {
  const { key, type } = request.store;
  const store = STORES[type]?.(request);
  if (!store) throw new WaybillError(`The store "${key}" has the type ${type}, which Cloudflare lacks.`);
  return store;
}
