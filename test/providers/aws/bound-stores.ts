import { afterAll, vi } from "vitest";
import { resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { openRehearsal } from "../../../src/rehearsal/rehearsal.ts";
import { graphOf } from "../../support/cloud.ts";
import { project } from "../../support/project.ts";

const stops: (() => Promise<void>)[] = [];
afterAll(() => Promise.all(stops.map((stop) => stop())));

/** Rehearses `count` stores, and gives the settings that a service on another platform would get for each. */
export async function boundStores(section: "directories" | "caches", count: number) {
  const keys = Array.from({ length: count }, (_, index) => `store${index}`);
  const service = (access: string) => ({ entry: "app.js", uses: Object.fromEntries(keys.map((key) => [key, access])) });
  const app = project({
    "app.js": "export default { fetch: () => new Response() };",
    "waybill.json": JSON.stringify({
      name: "shop",
      services: { writer: service("write"), reader: service("read") },
      [section]: Object.fromEntries(keys.map((key) => [key, { provider: "aws" }])),
      stacks: { local: { aws: { region: "eu-west-2" } } },
    }),
  });
  const whole = await graphOf(app, "local");
  const graph = { resources: whole.resources.filter(({ type }) => type.startsWith("aws:")) };
  async function open() {
    const rehearsal = await openRehearsal({ root: app.root, stack: "local", log: () => {} });
    stops.push(rehearsal.stop);
    rehearsal.network.serve("*", () => new Response(null, { status: 400 }));
    await rehearsal.apply(graph);
    return rehearsal;
  }
  const plainFetch = fetch;
  let rehearsal = await open();
  const route = () => vi.stubGlobal("fetch", rehearsal.network.fetch);

  type Process = { service: string; bindings: Record<string, { descriptor: object; secrets: object }> };
  const settingsOf = (name: string) => {
    const { bindings } = resourcesOfType<Process>(whole, "waybill:local:Process").filter(
      (one) => one.service === name,
    )[0];
    return keys.map((key): Record<string, string> => ({ ...bindings[key].descriptor, ...bindings[key].secrets }));
  };
  return {
    writers: settingsOf("writer"),
    readers: settingsOf("reader"),
    /** Sends this process's `fetch` to the rehearsal. */
    route,
    async restart() {
      await stops.pop()?.();
      vi.stubGlobal("fetch", plainFetch);
      rehearsal = await open();
      route();
    },
  };
}
