import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { vendors } from "../../providers/index.ts";
import { loadVendorModule } from "../../providers/load.ts";
import type { RehearsedService, Stage } from "../../providers/rehearsal.ts";
import type { Graph } from "../engine/graph/graph.ts";
import { WaybillError } from "../errors.ts";
import type { VendorName } from "../plan/plan.ts";
import { type FrontDoor, openFrontDoor } from "./front-door.ts";
import { type Network, openNetwork } from "./network.ts";

export interface RehearsalOptions {
  root: string;
  stack: string;
  /** The port of the first public service. The others take free ones. */
  port?: number;
  log(line: string): void;
}

export interface Rehearsal {
  network: Network;
  /** Starts what `graph` declares, or changes over to it with no request dropped. Gives each service's URL. */
  apply(graph: Graph): Promise<Record<string, { url: string; public: boolean }>>;
  stop(): Promise<void>;
}

/** Runs Graphs on this machine, each vendor's part on that vendor's own runtime. Data is kept between runs. */
export async function openRehearsal({ root, stack, port, log }: RehearsalOptions): Promise<Rehearsal> {
  const network = await openNetwork();
  const stages = new Map<VendorName, Stage>();
  const doors = new Map<string, FrontDoor>();
  let services: Record<string, RehearsedService> = {};
  let unusedPort = port;

  async function openStages({ resources }: Graph): Promise<void> {
    for (const { name, resources: known } of vendors) {
      if (stages.has(name) || !resources.some(({ type }) => type in known)) continue;
      const rehearsal = loadVendorModule(name, "rehearsal/index")?.rehearsal;
      if (!rehearsal)
        throw new WaybillError(`The vendor "${name}" has no rehearsal.`, "Deploy the stack with `waybill up`.");
      const dataDir = join(root, ".waybill", "rehearsal", stack, name);
      mkdirSync(dataDir, { recursive: true });
      stages.set(name, await rehearsal.open({ root, dataDir, network, log }));
    }
  }

  async function changeOver(graph: Graph): Promise<void> {
    for (const stage of stages.values()) await stage.applyStores?.(graph);
    const next: typeof services = {};
    for (const stage of stages.values()) {
      Object.assign(next, await stage.applyServices?.(graph));
      services = { ...services, ...next };
    }
    services = next;
  }

  async function addressOf(key: string, isPublic: boolean): Promise<{ url: string; public: boolean }> {
    const door = doors.get(key) ?? (await openFrontDoor(() => services[key], isPublic ? unusedPort : undefined));
    if (isPublic) unusedPort = undefined;
    doors.set(key, door);
    return { url: door.origin, public: isPublic };
  }

  return {
    network,
    async apply(graph) {
      await openStages(graph);
      // The doors wait for this promise, and it waits for them to drain.
      const changed: Promise<void> = Promise.resolve()
        .then(() => Promise.all([...doors.values()].map((door) => door.hold(changed))))
        .then(() => changeOver(graph));
      await changed;
      const addresses: Awaited<ReturnType<Rehearsal["apply"]>> = {};
      for (const key of Object.keys(services).sort())
        addresses[key] = await addressOf(key, Boolean(services[key]?.origin));
      return addresses;
    },
    async stop() {
      await Promise.all([...doors.values()].map((door) => door.close()));
      await Promise.all([...stages.values()].map((stage) => stage.stop())).finally(network.close);
    },
  };
}
