import { ComponentResource, type ComponentResourceOptions, type Input, type Resource, secret } from "@pulumi/pulumi";
import type { Binding, Consumer, Provisioned, StoreRequest } from "../../providers/infra.ts";
import type { CacheSettings, DatabaseSettings, DirectorySettings } from "../../schema/index.ts";
import { COMPONENT_TYPES } from "../../src/engine/owner.ts";
import type { Json, StoreKind, StorePlan } from "../../src/plan/plan.ts";
import { planStore } from "../../src/plan/standalone.ts";
import { infraOf, plannable, type Setting, type StackArgs, standaloneSetting } from "./setting.ts";

type Location = StoreRequest["inputs"];
type StoreArgs<Settings> = Omit<NonNullable<Settings>, keyof Location | "if"> & Location & StackArgs;

export type CacheArgs = StoreArgs<CacheSettings>;
export type DirectoryArgs = StoreArgs<DirectorySettings>;
export type DatabaseArgs = StoreArgs<DatabaseSettings>;

/** How `App` passes a store that it has already planned. */
export interface PlannedStore extends Setting {
  store: StorePlan;
}

const NOTHING_TO_PROVISION: Provisioned = {
  resources: {},
  outputs: {},
  bind: () => ({ descriptor: {}, secrets: {}, grants: [], dependsOn: [] }),
};

function planStandalone(kind: StoreKind, name: string, args: Location & StackArgs): PlannedStore {
  const { stack, paths, own } = standaloneSetting(args);
  const location = {
    existing: plannable(args.existing, "pending"),
    url: plannable(args.url, kind === "cache" ? "redis://pending" : "postgres://pending"),
    region: typeof args.region === "string" ? args.region : undefined,
  };
  return { stack, paths, store: planStore(kind, name, { ...own, ...location }, stack, paths.appDir) };
}

export abstract class Store extends ComponentResource {
  readonly plan: StorePlan;
  /** The vendor's resources, by role. */
  readonly resources: Record<string, Resource>;
  /** Where the store is, as `waybill outputs` shows it. */
  readonly outputs: Record<string, Input<Json>>;
  readonly #provisioned: Provisioned;

  protected constructor(
    kind: StoreKind,
    name: string,
    args: (Location & StackArgs) | PlannedStore,
    options?: ComponentResourceOptions,
  ) {
    const { store, stack, paths } = "store" in args ? args : planStandalone(kind, name, args);
    const resourceName = "store" in args ? name : store.identity;
    // No inputs are recorded: they may hold a URL with a password, and the children carry what matters.
    super(COMPONENT_TYPES[kind], resourceName, {}, options);

    const given: Location = "store" in args ? store : args;
    const url = store.url && secret(given.url ?? store.url);
    const inputs = { existing: store.existing && given.existing, url, region: given.region ?? store.region };
    const dataOptions = { parent: this, protect: options?.protect ?? !stack.ephemeral };
    this.#provisioned = store.provider
      ? infraOf(store.provider).store({ stack, paths, name: resourceName, parent: this, store, inputs, dataOptions })
      : NOTHING_TO_PROVISION;

    this.plan = store;
    this.resources = this.#provisioned.resources;
    this.outputs = { type: store.type, ...this.#provisioned.outputs };
    this.registerOutputs({ key: store.key, ...this.outputs });
  }

  /** What one service needs to reach this store. */
  bind(consumer: Consumer): Binding {
    return this.#provisioned.bind(consumer);
  }
}

/**
 * Bytes by key, which a handler sees as a `Cache`.
 *
 * @example
 * const pages = new Cache("pages", { type: "redis", ttl: 3600 });
 */
export class Cache extends Store {
  constructor(name: string, args: CacheArgs | PlannedStore = {}, options?: ComponentResourceOptions) {
    super("cache", name, args, options);
  }
}

/** Files, which a handler sees as a `FileSystemDirectoryHandle`. */
export class Directory extends Store {
  constructor(name: string, args: DirectoryArgs | PlannedStore = {}, options?: ComponentResourceOptions) {
    super("directory", name, args, options);
  }
}

/** SQLite or Postgres. Its migrations are applied before a service that uses it changes. */
export class Database extends Store {
  constructor(name: string, args: DatabaseArgs | PlannedStore = {}, options?: ComponentResourceOptions) {
    super("database", name, args, options);
  }
}
