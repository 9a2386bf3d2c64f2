import { realpathSync, rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { type LocalApp, localGraph } from "../../providers/local/rehearsal/local-graph.ts";
import { vendorsOf } from "../../providers/lookup.ts";
import type { Graph } from "../engine/graph/graph.ts";
import type { ProjectLocation } from "../engine/locate-project.ts";
import { ignoreWorkFolder } from "../engine/private-files.ts";
import { messageOf } from "../errors.ts";
import { planSecrets } from "../plan/mask.ts";
import type { Plan } from "../plan/plan.ts";
import type { Address } from "../rehearsal/doors.ts";
import { openRehearsal, rehearsalFolder } from "../rehearsal/rehearsal.ts";
import { withSubstitutes } from "../rehearsal/substitutes.ts";
import { openBuilds } from "./builds.ts";
import { claimStack } from "./claim.ts";
import { loadDevPlan } from "./plan.ts";
import { devSecrets } from "./secrets.ts";
import { sourcesOf } from "./sources.ts";
import { openWatcher } from "./watcher.ts";

/** One above the port that a deployed `node` service prefers. */
const FIRST_PORT = 7778;
/** One save is often several events. */
const SETTLE_MS = 10;
/** A request that follows a save waits this long for the new version, and then gets the old one. */
const PATIENCE_MS = 1_000;

export interface DevOptions {
  paths: ProjectLocation;
  stack: string;
  port?: number;
  /** Deletes the stack's rehearsed data first. */
  reset?: boolean;
}

export interface DevEvents {
  secret(value: string): void;
  log(line: string): void;
  warning(text: string): void;
  serving(addresses: Record<string, Address>, milliseconds: number): void;
  failed(error: unknown): void;
}

export interface DevSession {
  stop(): Promise<void>;
}

async function graphRecorder(plan: Plan): Promise<(app: LocalApp) => Graph | Promise<Graph>> {
  if (vendorsOf(plan).every(({ name }) => name === "local")) return localGraph;
  return (await import("../engine/graph/app-graph.ts")).graphOfApp;
}

/** Serves the stack, and again after each edit. Throws only if it cannot begin to: the app's faults are events. */
export async function startDev({ paths, stack, port, reset }: DevOptions, events: DevEvents): Promise<DevSession> {
  const { root } = paths;
  const appDir = realpathSync(paths.appDir);
  ignoreWorkFolder(root);
  const letGo = claimStack(root, stack);
  const rehearsal = await openRehearsal({ root, stack, port, firstPort: FIRST_PORT, log: events.log });
  if (reset) rmSync(rehearsalFolder(root, stack), { recursive: true, force: true });
  const builds = openBuilds(paths, stack);
  const watcher = openWatcher(appDir, changed, events.warning);

  let plan: Plan | undefined;
  let bundled = new Set<string>();
  let served: Graph | undefined;
  let warned: string[] = [];
  let lastFailure: string | undefined;
  let reloading: Promise<void> | undefined;
  let [stale, stopped] = [false, false];

  async function prepare(since: number): Promise<LocalApp & { graph: Graph }> {
    const read = new Set<string>();
    try {
      const written = loadDevPlan(paths.manifestFile, stack);
      const secrets = devSecrets(written, appDir);
      for (const value of [...planSecrets(written), ...secrets.given]) events.secret(value);
      plan = withSubstitutes(written);
      const building = builds.build(plan, read);
      const [artifacts, record] = await Promise.all([building, graphRecorder(plan)]);
      const warnings = [plan, secrets, ...Object.values(artifacts)].flatMap((part) => part.warnings);
      for (const warning of warnings) if (!warned.includes(warning)) events.warning(warning);
      warned = warnings;

      const app = { plan, paths, artifacts, secrets: secrets.values };
      const graph = await record(app);
      bundled = read;
      if (!stopped) watcher.watch(sourcesOf(paths, stack, bundled, plan), since);
      return { ...app, graph };
    } catch (error) {
      bundled = new Set([...bundled, ...read]);
      const { files, trees } = sourcesOf(paths, stack, bundled, plan);
      // What is missing could turn up anywhere.
      if (!stopped) watcher.watch({ files, trees: [...trees, { folder: appDir }] }, since);
      throw error;
    }
  }

  async function reload(): Promise<void> {
    const since = Date.now();
    try {
      const { graph, artifacts } = await prepare(since);
      if (stopped || isDeepStrictEqual(graph, served)) return;
      const addresses = await rehearsal.apply(graph);
      [served, lastFailure] = [graph, undefined];
      events.serving(addresses, Date.now() - since);
      builds.prune(Object.values(artifacts));
    } catch (error) {
      // Said once: the output may itself be going to a file that is watched.
      if (!stopped && messageOf(error) !== lastFailure) events.failed(error);
      [served, lastFailure] = [undefined, messageOf(error)];
    }
  }

  async function reloadWhileStale(): Promise<void> {
    while (stale && !stopped) {
      await sleep(SETTLE_MS);
      stale = false;
      await reload();
    }
    reloading = undefined;
  }

  function changed(): void {
    stale = true;
    if (reloading) return;
    reloading = reloadWhileStale();
    if (served) rehearsal.hold(Promise.race([reloading, sleep(PATIENCE_MS)]));
  }

  const first = reload();
  rehearsal.hold(first);
  reloading = first.then(reloadWhileStale);

  return {
    async stop() {
      stopped = true;
      watcher.close();
      await Promise.race([reloading, sleep(PATIENCE_MS)]);
      await rehearsal.stop();
      await builds.close();
      letGo();
    },
  };
}
