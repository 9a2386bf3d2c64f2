import { type Dirent, type FSWatcher, readdirSync, type Stats, statSync, watch } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { isWithin } from "../bundle/paths.ts";
import { hasCode, messageOf } from "../errors.ts";
import type { Sources } from "./sources.ts";

/** Files' times come from a coarser clock than `Date.now()`. */
const CLOCK_SLACK_MS = 10;
const CODE = /\.([cm]?[jt]sx?|json)$/;

export interface Watcher {
  /** Watches these in the place of those before. One that is new to it, and was changed after `since`, is reported. */
  watch(sources: Sources, since: number): void;
  close(): void;
}

function isIgnored(name: string): boolean {
  return name === "node_modules" || name.endsWith("~") || (name.startsWith(".") && name !== ".well-known");
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !isIgnored(name));
  } catch {
    return [];
  }
}

const stemOf = (path: string): string => path.slice(0, path.length - extname(path).length);

/**
 * Watches folders and never files, since an editor that saves by renaming replaces the file. Node's recursive watching
 * is no use here: on Linux it would walk all of node_modules.
 */
export function openWatcher(appDir: string, changed: (path: string) => void, warn: (text: string) => void): Watcher {
  let watchers: FSWatcher[] = [];
  let known = new Set<string>();
  let hasWarned = false;

  function watchFolder(folder: string, matters: (path: string) => boolean): void {
    try {
      const watcher = watch(folder, (_event, name) => {
        const path = join(folder, name ?? "");
        if (!name || matters(path)) changed(path);
      });
      watchers.push(watcher.on("error", () => changed(folder)));
    } catch (error) {
      if (hasWarned || hasCode(error, "ENOENT", "ENOTDIR", "EACCES")) return;
      hasWarned = true;
      warn(`Some edits will go unnoticed: ${messageOf(error)}`);
    }
  }

  return {
    watch({ files, trees }, since) {
      // All are opened anew, as a folder may have been replaced. The old ones close last, so that no event is lost.
      const previous = watchers;
      watchers = [];
      const paths = new Set(files);

      function watchTree(folder: string, includes: (file: string) => boolean): void {
        const isFolder = (path: string): boolean => known.has(`${path}/`) || Boolean(statOf(path)?.isDirectory());
        watchFolder(folder, (path) => !isIgnored(basename(path)) && (includes(path) || isFolder(path)));
        for (const entry of entriesOf(folder)) {
          const path = join(folder, entry.name);
          if (entry.isDirectory()) watchTree(path, includes);
          if (entry.isDirectory() || includes(path)) paths.add(entry.isDirectory() ? `${path}/` : path);
        }
      }
      for (const { folder, includes = () => true } of trees) watchTree(folder, includes);

      // A folder on the way to a source may be replaced, and a new `util.ts` takes the place of `util.js` or `util/`.
      const named = new Set([...files, ...trees.map(({ folder }) => folder)].filter((path) => path !== appDir));
      for (const path of named) if (dirname(path) !== appDir && isWithin(appDir, path)) named.add(dirname(path));
      const stems = new Set([...named].map(stemOf));
      const matters = (path: string): boolean => named.has(path) || (CODE.test(path) && stems.has(stemOf(path)));
      for (const folder of new Set([...named].map(dirname))) watchFolder(folder, matters);
      for (const watcher of previous) watcher.close();

      const isFresh = (path: string): boolean => (statOf(path)?.ctimeMs ?? 0) > since - CLOCK_SLACK_MS;
      const missed = [...paths].find((path) => !known.has(path) && isFresh(path));
      known = paths;
      if (missed) changed(missed);
    },
    close() {
      for (const watcher of watchers.splice(0)) watcher.close();
    },
  };
}
