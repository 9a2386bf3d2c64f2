// Preloaded into Waybill and the stand-in plugins. It holds one write of a provider plugin, just before or just after
// it takes effect, so that a test can send its signal at the same point however slow the machine is.
import { appendFileSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export interface HoldPoint {
  method: "create" | "update" | "delete";
  type: string;
  phase: "before" | "after";
}

const { folder, method, type, phase } = JSON.parse(process.env.STAND_IN_HOLD ?? "{}");

async function hold() {
  writeFileSync(join(folder, "held"), "");
  while (existsSync(folder) && !existsSync(join(folder, "released"))) await sleep(20);
}

if (folder && /(waybill\.js|plugin\.ts)$/.test(process.argv[1] ?? "")) {
  appendFileSync(join(folder, "pids"), `${process.pid}\n`);
  const { Server } = await import("@grpc/grpc-js");
  const { addService } = Server.prototype;
  Server.prototype.addService = function (definition, service) {
    const write = service[method];
    async function held(call, respond) {
      const { request } = call;
      if (request.getPreview?.() || request.getType() !== type) return write(call, respond);
      if (phase === "after") return write(call, (...answer) => hold().then(() => respond(...answer)));
      await hold();
      // A request whose sender has died is one that never arrived.
      if (!existsSync(join(folder, "dropped"))) write(call, respond);
    }
    addService.call(this, definition, write ? { ...service, [method]: held } : service);
  };
}
