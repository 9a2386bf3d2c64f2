import { format } from "node:util";
import { parentPort, workerData } from "node:worker_threads";

const logs = [];
for (const level of ["debug", "log", "info", "warn", "error"]) console[level] = (...args) => logs.push(format(...args));

const app = (await import(workerData.main)).default(workerData.host);
const background = [];
const invocation = { ctx: { native: true }, waitUntil: (work) => background.push(work) };

const methods = {
  start: () => app.start(invocation),
  scheduled: (cron) => app.scheduled({ cron, scheduledTime: 1000 }, invocation),
  async fetch(url, init) {
    const answer = app.fetch(new Request(url, init), invocation);
    const response = await answer;
    const body = new Uint8Array(await response.arrayBuffer());
    return { status: response.status, headers: [...response.headers], body, synchronous: answer === response };
  },
  async logs() {
    await Promise.all(background);
    return logs.join("\n");
  },
};

parentPort.on("message", ({ method, args, port }) =>
  methods[method](...args).then(
    (result) => port.postMessage({ result }),
    (error) => port.postMessage({ error }),
  ),
);
