import type { IncomingMessage, ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import type { RehearsedService } from "../../providers/rehearsal.ts";
import { messageOf } from "../errors.ts";
import { forward, type LoopbackServer, listenOnLoopback } from "./loopback.ts";

const CRON_PATH = "/__waybill/cron";
// An endless response, such as an event stream, must not hold up a reload.
const DRAIN_MS = 2_000;

/** A service's one address for the whole run, whatever restarts behind it. */
export interface FrontDoor extends LoopbackServer {
  /** Holds new requests until `until` settles. Resolves when those in flight are done. */
  hold(until: Promise<unknown>): Promise<void>;
}

/** `?cron=` picks one schedule, by its text or its position. Without it, all of them fire. */
async function fireSchedules(service: RehearsedService, target: string, response: ServerResponse): Promise<void> {
  const wanted = new URLSearchParams(target.slice(CRON_PATH.length)).get("cron");
  const schedules = service.schedules.filter((schedule, index) => [null, schedule, String(index)].includes(wanted));
  const answer = (status: number, text: string): void =>
    void response.writeHead(status, { "content-type": "text/plain; charset=utf-8" }).end(`${text}\n`);
  if (schedules.length === 0)
    return answer(404, `No such schedule. This service has: ${service.schedules.join(", ") || "none"}`);
  try {
    for (const schedule of schedules) await service.fire(schedule);
    answer(200, `Fired: ${schedules.join(", ")}`);
  } catch (error) {
    answer(500, messageOf(error));
  }
}

export async function openFrontDoor(current: () => RehearsedService | undefined, port?: number): Promise<FrontDoor> {
  const inFlight = new Set<Promise<unknown>>();
  let held: Promise<unknown> = Promise.resolve();

  async function admit(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const closed = new Promise((resolve) => response.once("close", resolve));
    for (let waitedFor: unknown; waitedFor !== held; await waitedFor) waitedFor = held;
    inFlight.add(closed);
    void closed.then(() => inFlight.delete(closed));
    const [service, target = "/"] = [current(), request.url];
    if (service && target.split("?")[0] === CRON_PATH) await fireSchedules(service, target, response);
    else if (service?.origin) forward(request, response, service.origin);
    else
      response
        .writeHead(service ? 403 : 503)
        .end(service ? "This service is not public.\n" : "This service is not running.\n");
  }

  return {
    ...(await listenOnLoopback((request, response) => void admit(request, response), port)),
    async hold(until) {
      held = until.catch(() => {});
      await Promise.race([Promise.all(inFlight), sleep(DRAIN_MS, undefined, { ref: false })]);
    },
  };
}
