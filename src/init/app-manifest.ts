import { existsSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { NAME } from "../../schema/values.ts";
import { manifestNamedIn, readProjectFile } from "../engine/project-file.ts";
import { WaybillError } from "../errors.ts";
import { valueAt } from "../manifest/data.ts";
import { findManifest, parseManifest } from "../manifest/load.ts";
import { labelOf } from "../manifest/source.ts";
import type { Target } from "../plan/plan.ts";
import { DEFAULT_STACK } from "../plan/stacks.ts";
import { addEntry } from "./add-entry.ts";
import { editContent } from "./edit-file.ts";
import { legalName } from "./from/conversion.ts";
import { convertConfig } from "./from/convert-config.ts";
import { BARE_HANDLER, ENTRY, HANDLER, manifestText, starterManifest } from "./templates.ts";
import { entriesOf, trialPlan } from "./trial-plan.ts";

export interface InitRequest {
  /** The app's folder, absolute. */
  root: string;
  target?: Target;
  /** The name of the target's stack. */
  stack?: string;
  manifest?: string;
  from?: string;
}

/** The manifest that the app will have. Nothing is written yet. */
export interface AppManifest {
  file: string;
  content: Buffer;
  /** The stacks to give scripts and packages. */
  stacks: string[];
  /** By path, each to be written unless it is there. */
  handlers: Record<string, string>;
  notes: string[];
}

function startingPoint({ root, manifest, from }: InitRequest): AppManifest {
  const found = manifest ? resolve(manifest) : (manifestNamedIn(root) ?? findManifest(root));
  if (found && from) {
    throw new WaybillError(`There is a manifest already: ${labelOf(found)}.`, "Move it away, or name another folder.");
  }
  if (found) return { file: found, content: readFileSync(found), stacks: [], handlers: {}, notes: [] };

  const file = join(root, "waybill.yaml");
  const name = legalName(basename(root));
  const converted = from ? convertConfig(resolve(from), root, name) : undefined;
  const data = converted?.manifest ?? starterManifest(name);
  // State is kept under the name in Pulumi.yaml.
  const content = Buffer.from(manifestText({ ...data, name: readProjectFile(root)?.name || data.name }));
  if (!converted) return { file, content, stacks: [], handlers: { [ENTRY]: HANDLER }, notes: [] };
  const written = parseManifest(content, file).data;
  const astray = entriesOf(written).find((entry) => /^(?:\.\.)?\//.test(entry) && !existsSync(resolve(root, entry)));
  if (astray)
    throw new WaybillError(`The handler ${resolve(root, astray)} does not exist.`, "Write or build it first.");
  const handlers = Object.fromEntries(entriesOf(written).map((entry) => [entry, BARE_HANDLER]));
  return { file, content, stacks: Object.keys(written.stacks ?? {}), handlers, notes: converted.notes };
}

function withStack(app: AppManifest, target: Target, { root, stack: named }: InitRequest): AppManifest {
  const { data } = parseManifest(app.content, app.file);
  const targetOf = (stack: string): unknown =>
    valueAt(data, ["stacks", stack, "target"]) ?? trialPlan(data, stack, root).plan.target;
  const known = [...new Set([DEFAULT_STACK, ...Object.keys(data.stacks ?? {})])].filter((key) => NAME.test(key));
  const stack = named ?? known.find((key) => targetOf(key) === target) ?? target;
  if (!NAME.test(stack)) {
    throw new WaybillError(`${JSON.stringify(stack)} cannot be a stack's name.`, 'Use letters, digits, "-" and "_".');
  }
  const stacks = [stack, ...app.stacks.filter((other) => other !== stack)];
  if (known.includes(stack)) {
    if (targetOf(stack) === target) return { ...app, stacks };
    throw new WaybillError(`The stack "${stack}" runs on ${targetOf(stack)}.`, "Name a new one with --stack NAME.");
  }
  const label = labelOf(app.file);
  const addStack = (text: string): string => addEntry(text, label, ["stacks", stack], { target });
  const content = editContent(app.content, label, addStack);
  return { ...app, content, stacks };
}

export function appManifest(request: InitRequest): AppManifest {
  if (request.stack && !request.target) {
    throw new WaybillError("--stack names the stack that --target adds.", "Add --target, or leave --stack out.");
  }
  const app = startingPoint(request);
  return request.target ? withStack(app, request.target, request) : app;
}
