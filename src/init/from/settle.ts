// Another tool's config may say what a manifest cannot. The planner is the judge of that, so no converter has to be.
import { WaybillError } from "../../errors.ts";
import { describePath, type Mapping, type Path, valueAt } from "../../manifest/data.ts";
import { isExpression } from "../../manifest/expression.ts";
import type { Finding } from "../../manifest/problems.ts";
import { validateManifest } from "../../manifest/validate.ts";
import { merge } from "../../plan/overrides.ts";
import { DEFAULT_STACK } from "../../plan/stacks.ts";
import { SECTIONS } from "../../plan/store.ts";
import { trialPlan } from "../trial-plan.ts";
import type { Conversion } from "./conversion.ts";

const STORE_SECTIONS: unknown[] = Object.values(SECTIONS);

function firstFinding(manifest: Mapping, root: string): (Finding & { stack?: string }) | undefined {
  const { output, findings } = validateManifest(manifest);
  if (!output) return findings[0];
  for (const stack of new Set([DEFAULT_STACK, ...Object.keys(output.stacks ?? {})])) {
    const [finding] = trialPlan(output, stack, root).findings;
    if (finding) return { ...finding, stack };
  }
  return undefined;
}

function remove(manifest: Mapping, path: Path): void {
  const [parent, last] = [valueAt(manifest, path.slice(0, -1)), path.at(-1) as string];
  if (!Array.isArray(parent)) delete (parent as Mapping)[last];
  else parent.splice(typeof last === "number" ? last : parent.indexOf(last), 1);
}

/** Where the value at `path` is written: in the stack's overrides, or else at the top. */
function placeOf(manifest: Mapping, path: Path, stack?: string): Path | undefined {
  const holds = (place: Path): boolean => {
    const parent = valueAt(manifest, place.slice(0, -1));
    return (valueAt(manifest, place) ?? null) !== null || (Array.isArray(parent) && parent.includes(place.at(-1)));
  };
  return [...(stack ? [["stacks", stack, ...path]] : []), path].find(holds);
}

function storeOf(manifest: Mapping, path: Path, stack?: string): Path | undefined {
  if (STORE_SECTIONS.includes(path[0])) return path.slice(0, 2);
  const key = path[2] === "uses" ? path[3] : undefined;
  return key
    ? Object.values(SECTIONS)
        .map((section) => [section, key])
        .find((store) => placeOf(manifest, store, stack))
    : undefined;
}

/** Takes the cause of one finding out of `manifest`, and says what it did. */
function mend(manifest: Mapping, { path, message, fix, stack }: Finding & { stack?: string }): string {
  const place = placeOf(manifest, path, stack);
  const store = stack && storeOf(manifest, path, stack);
  const option = String(path.at(-1));
  if (store && place && /^(?:url|existing)$/.test(option) && /is not /.test(message)) {
    const variable = `${store[1]}_${option === "url" ? "URL" : "ID"}`.toUpperCase().replace(/\W|^(?=\d)/g, "_");
    const settings = valueAt(manifest, place.slice(0, -1)) as Mapping;
    if (!isExpression(String(settings[option]))) {
      settings[option] = `$${variable}`;
      return `${describePath(store)}: ${message} It now comes from the variable ${variable}.`;
    }
  }
  // A store goes whole. Without the option that says where it is, it would be made anew.
  if (store && valueAt(manifest, ["stacks", stack, ...store]) !== false) {
    manifest.stacks = merge(manifest.stacks ?? {}, { [stack]: { [String(store[0])]: { [String(store[1])]: false } } });
    return `${describePath(store)} was left out of the stack "${stack}". ${message}`;
  }
  if (!place || store || place.length < 2 || path.includes("entry")) {
    throw new WaybillError(`The config cannot be converted. ${message}`, fix);
  }
  remove(manifest, place);
  return `${describePath(place)} was left out. ${message}`;
}

/** `converted`, without whatever `validate` would refuse in any stack. */
export function settle(converted: Mapping, root: string, { note }: Conversion): Mapping {
  const manifest: Mapping = JSON.parse(JSON.stringify(converted));
  for (let finding = firstFinding(manifest, root); finding; finding = firstFinding(manifest, root)) {
    note(mend(manifest, finding));
  }
  return manifest;
}
