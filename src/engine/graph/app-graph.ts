import { App, type PlannedApp } from "../../../stacks/components/app.ts";
import { secretsOf } from "../../plan/plan.ts";
import { withStandInAccounts } from "../accounts.ts";
import type { Graph } from "./graph.ts";
import { recordGraph } from "./record-graph.ts";

/** The Graph of a manifest. A secret that is not given gets a stand-in, and paths are relative to the project. */
export function graphOfApp({ plan, paths, artifacts, secrets }: PlannedApp): Promise<Graph> {
  const planned = {
    plan: withStandInAccounts(plan),
    paths: { ...paths, pluginDir: paths.root },
    artifacts,
    secrets: { ...Object.fromEntries(secretsOf(plan).map((name) => [name, `stand-in for ${name}`])), ...secrets },
  };
  return recordGraph(plan.project, plan.stack, async () => new App(plan.project, planned).outputs);
}
