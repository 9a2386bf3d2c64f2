import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { vendors } from "../../providers/index.ts";
import { loadVendorModule } from "../../providers/load.ts";
import type { RehearsedService, Stage } from "../../providers/rehearsal.ts";
import type { Graph } from "../engine/graph/graph.ts";
import { WaybillError } from "../errors.ts";
import type { VendorName } from "../plan/plan.ts";
import { type Address, openDoors, type Ports } from "./doors.ts";
import { type Network, openNetwork } from "./network.ts";

const DRAIN_NOTICE_MS = 2_500;

export interface RehearsalOptions extends Ports {
  root: string;
  stack: string;
  log(line: string): void;
}

export interface Rehearsal {
  network: Network;
  /** Starts what `graph` declares, or changes over to it with no request dropped. Gives each service's URL. */
  apply(graph: Graph): Promise<Record<string, Address>>;
  /** New requests wait until `until` settles. */
  hold(until: Promise<unknown>): void;
  stop(): Promise<void>;
}

/** Holds all of a stack's rehearsed data, and nothing else. */
export function rehearsalFolder(root: string, stack: string): string {
  return join(root, ".waybill", "rehearsal", stack);
}

/** Runs Graphs on this machine, each vendor's part on that vendor's own runtime. Data is kept between runs. */
export async function openRehearsal({ root, stack, log, ...ports }: RehearsalOptions): Promise<Rehearsal> {
  const stages = new Map<VendorName, Stage>();
  let services: Record<string, RehearsedService> = {};
  const doors = await openDoors(() => services, ports);
  const network = await openNetwork();

  async function openStages({ resources }: Graph): Promise<void> {
    for (const { name, resources: known } of vendors) {
      if (stages.has(name) || !resources.some(({ type }) => type in known)) continue;
      const rehearsal = loadVendorModule(name, "rehearsal/index")?.rehearsal;
      if (!rehearsal)
        throw new WaybillError(`The vendor "${name}" has no rehearsal.`, "Deploy the stack with `waybill up`.");
      const dataDir = join(rehearsalFolder(root, stack), name);
      mkdirSync(dataDir, { recursive: true });
      stages.set(name, await rehearsal.open({ root, dataDir, network, log }));
    }
  }

  async function drain(): Promise<void> {
    const notice = setTimeout(() => log("Waiting for the requests in flight before reloading."), DRAIN_NOTICE_MS);
    await doors.drain();
    clearTimeout(notice);
  }

  async function changeOver(graph: Graph): Promise<Record<string, Address>> {
    for (const stage of stages.values()) await stage.applyStores?.(graph);
    const next: typeof services = {};
    for (const stage of stages.values()) {
      Object.assign(next, await stage.applyServices?.(graph));
      services = { ...services, ...next };
    }
    services = next;
    return doors.addresses();
  }

  return {
    network,
    hold: doors.hold,
    async apply(graph) {
      await openStages(graph);
      if ([...stages.values()].every((stage) => stage.changesOverLive || !stage.applyServices))
        return changeOver(graph);
      // A request that was let in just now must be counted before the doors are drained.
      const changed = setImmediate()
        .then(drain)
        .then(() => changeOver(graph));
      doors.hold(changed);
      return changed;
    },
    async stop() {
      await doors.close();
      await Promise.all([...stages.values()].map((stage) => stage.stop())).finally(network.close);
    },
  };
}
