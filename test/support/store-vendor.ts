// For a vendor that has stores and no target. Its tests use them from services on `node`, in the stack `prod`.
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { buildServices } from "../../src/bundle/build-services.ts";
import { type Graph, resourcesOfType } from "../../src/engine/graph/graph.ts";
import { loadPlan } from "../../src/plan/load-plan.ts";
import { openRehearsal } from "../../src/rehearsal/rehearsal.ts";
import { filesIn, type Project } from "./project.ts";

/** By service, the settings that its driver gets for the store. */
export function bindingsOf(graph: Graph, store: string) {
  return Object.fromEntries(
    resourcesOfType(graph, "waybill:local:Process").map(({ service, bindings }) => [
      service,
      { ...bindings[store].descriptor, ...bindings[store].secrets },
    ]),
  );
}

export function goldenOf({ resources }: Graph, type: RegExp) {
  return resources
    .filter((resource) => type.test(resource.type))
    .map(({ urn, protect, inputs: { url, ...inputs } }) => `${urn}\n  ${JSON.stringify({ protect, ...inputs })}\n`)
    .join("");
}

/** All the text of the first service's artifact. */
export async function bundleOf({ root }: Project) {
  const [{ directory }] = Object.values(
    await buildServices(loadPlan(root, "prod", { env: {} }), { root, appDir: root }),
  );
  return Object.values(filesIn(join(root, directory))).join("\n");
}

/** Rehearses the Graph's stores alone, and makes this process's `fetch` reach them and nothing else. */
export async function rehearseStores({ root }: Project, graph: Graph) {
  vi.unstubAllGlobals();
  const rehearsal = await openRehearsal({ root, stack: "prod", log() {} });
  let stopped: Promise<void> | undefined;
  const stop = () => (stopped ??= rehearsal.stop());
  onTestFinished(() => stop().finally(vi.unstubAllGlobals));
  rehearsal.network.serve("*", ({ url }) => new Response(`No test serves ${url}`, { status: 502 }));
  vi.stubGlobal("fetch", rehearsal.network.fetch);
  const apply = ({ resources }: Graph) =>
    rehearsal.apply({ resources: resources.filter(({ type }) => !type.startsWith("waybill:local:")) });
  await apply(graph);
  return { apply, stop };
}
