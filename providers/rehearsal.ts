import type { Graph } from "../src/engine/graph/graph.ts";
import type { Network } from "../src/rehearsal/network.ts";

/** What `<vendor>/rehearsal/index.ts` exports as `rehearsal`. */
export interface VendorRehearsal {
  open(context: StageContext): Promise<Stage>;
}

export interface StageContext {
  /** The project's root. Paths in the Graph are relative to it. */
  root: string;
  /** This vendor's folder for data, which is kept between runs. */
  dataDir: string;
  network: Network;
  /** Progress, and what the services log. Secrets are masked afterwards. */
  log(line: string): void;
}

/**
 * One vendor's part of a rehearsal. It knows only the Graph, so a missing binding or grant fails here as it would on
 * the platform. Its methods are called again for each change, while requests are held back.
 */
export interface Stage {
  /** Its old services finish their work beside the new ones, so no request need wait for a change. */
  changesOverLive?: boolean;
  /** Serves the vendor's stores on the network and runs their migrations. Called for every vendor first. */
  applyStores?(graph: Graph): Promise<void>;
  /** Runs the Graph's services in the place of those before, and serves their public hosts on the network. */
  applyServices?(graph: Graph): Promise<Record<string, RehearsedService>>;
  stop(): Promise<void>;
}

export interface RehearsedService {
  /** Where it listens, on loopback. Absent where the platform would let no visitor in. */
  origin?: string;
  /** The schedules in the Graph, in the platform's own form. */
  schedules: string[];
  /** Fires one of `schedules` as the platform would, and rejects if the handler fails. */
  fire(schedule: string): Promise<void>;
}
