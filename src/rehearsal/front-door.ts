import type { IncomingMessage, ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import type { RehearsedService } from "../../providers/rehearsal.ts";
import { messageOf } from "../errors.ts";
import { forward, type LoopbackServer, listenOnLoopback } from "./loopback.ts";

export const CRON_PATH = "/__waybill/cron";
const DRAIN_MS = 30_000;
// An endless response, such as an event stream, must not hold up a reload.
const ENDLESS_DRAIN_MS = 2_000;
const DRAIN_CHECK_MS = 5;

/** A service's one address for the whole run, whatever restarts behind it. */
export interface FrontDoor extends LoopbackServer {
  /** Resolves when the requests that it has let in are done, or have had their time. */
  drain(): Promise<void>;
}

export interface Doorway {
  /** Resolves when a request may go in. */
  admission(): Promise<void>;
  service(): RehearsedService | undefined;
}

function answer(response: ServerResponse, status: number, text: string): void {
  response.writeHead(status, { "content-type": "text/plain; charset=utf-8" }).end(`${text}\n`);
}

/** `?cron=` picks one schedule, by its text or its position. Without it, all of them fire. */
async function fireSchedules(service: RehearsedService, target: string, response: ServerResponse): Promise<void> {
  const wanted = new URLSearchParams(target.slice(CRON_PATH.length)).get("cron");
  const schedules = service.schedules.filter((schedule, index) => [null, schedule, String(index)].includes(wanted));
  if (schedules.length === 0)
    return answer(response, 404, `No such schedule. This service has: ${service.schedules.join(", ") || "none"}`);
  try {
    for (const schedule of schedules) await service.fire(schedule);
    answer(response, 200, `Fired: ${schedules.join(", ")}`);
  } catch (error) {
    answer(response, 500, messageOf(error));
  }
}

export async function openFrontDoor(doorway: Doorway, port?: number): Promise<FrontDoor> {
  const inFlight = new Set<ServerResponse>();

  async function admit(request: IncomingMessage, response: ServerResponse): Promise<void> {
    await doorway.admission();
    if (request.socket.destroyed) return;
    inFlight.add(response.once("close", () => inFlight.delete(response)));
    const [service, target = "/"] = [doorway.service(), request.url];
    if (!service) answer(response, 503, "This service is not running. The output of `waybill dev` says why.");
    else if (target.split("?")[0] === CRON_PATH) await fireSchedules(service, target, response);
    else if (service.origin) forward(request, response, service.origin);
    else answer(response, 403, "This service is not public.");
  }

  return {
    ...(await listenOnLoopback((request, response) => void admit(request, response), port)),
    async drain() {
      const since = Date.now();
      const patienceWith = ({ headersSent, chunkedEncoding }: ServerResponse): number =>
        headersSent && chunkedEncoding ? ENDLESS_DRAIN_MS : DRAIN_MS;
      while ([...inFlight].some((response) => Date.now() - since < patienceWith(response))) await sleep(DRAIN_CHECK_MS);
    },
  };
}
