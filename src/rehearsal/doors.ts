import type { RehearsedService } from "../../providers/rehearsal.ts";
import { hasCode } from "../errors.ts";
import { type Doorway, type FrontDoor, openFrontDoor } from "./front-door.ts";

const PORTS_TRIED = 50;

export interface Ports {
  /** The port of the first public service. */
  port?: number;
  /** Where the search for the other ports begins. Without it, any free port is taken. */
  firstPort?: number;
}

export interface Address {
  url: string;
  public: boolean;
  schedules: string[];
}

/** The front doors of all services. */
export interface Doors {
  /** New requests wait until `until` settles. */
  hold(until: Promise<unknown>): void;
  drain(): Promise<void>;
  /** Opens a door for each new service. */
  addresses(): Promise<Record<string, Address>>;
  close(): Promise<void>;
}

async function openOnFreePort(doorway: Doorway, firstPort?: number): Promise<FrontDoor> {
  for (let port = firstPort; port && firstPort && port < firstPort + PORTS_TRIED; port++) {
    try {
      return await openFrontDoor(doorway, port);
    } catch (error) {
      if (!hasCode((error as Error).cause, "EADDRINUSE")) throw error;
    }
  }
  return openFrontDoor(doorway);
}

/** The main door opens at once, so that a port in use is known before anything starts. */
export async function openDoors(services: () => Record<string, RehearsedService>, ports: Ports): Promise<Doors> {
  const holds = new Set<Promise<unknown>>();
  async function admission(): Promise<void> {
    while (holds.size > 0) await Promise.all(holds);
  }

  let mainKey = "";
  const mainWay = { admission, service: () => services()[mainKey] };
  const main = await (ports.port === undefined
    ? openOnFreePort(mainWay, ports.firstPort)
    : openFrontDoor(mainWay, ports.port));
  const others = new Map<string, FrontDoor>();
  const all = (): FrontDoor[] => [main, ...others.values()];

  async function doorOf(key: string): Promise<FrontDoor> {
    if (key === mainKey) return main;
    const door =
      others.get(key) ?? (await openOnFreePort({ admission, service: () => services()[key] }, ports.firstPort));
    others.set(key, door);
    return door;
  }

  return {
    hold(until) {
      const hold: Promise<unknown> = until.catch(() => {}).then(() => holds.delete(hold));
      holds.add(hold);
    },
    drain: async () => void (await Promise.all(all().map((door) => door.drain()))),
    async addresses() {
      const running = Object.entries(services()).sort(([a], [b]) => (a < b ? -1 : 1));
      if (!services()[mainKey]?.origin) mainKey = (running.find(([, { origin }]) => origin) ?? running[0])?.[0] ?? "";
      const addresses: Record<string, Address> = {};
      for (const [key, { origin, schedules }] of running) {
        addresses[key] = { url: (await doorOf(key)).origin, public: Boolean(origin), schedules };
      }
      return addresses;
    },
    close: async () => void (await Promise.all(all().map((door) => door.close()))),
  };
}
