import { relative, resolve } from "node:path";
import { vendors } from "../../providers/index.ts";
import { locateProject } from "../engine/locate-project.ts";
import { WaybillError } from "../errors.ts";
import { type Initialized, initApp } from "../init/init-app.ts";
import { scriptName } from "../init/package-json.ts";
import { suggest } from "../manifest/suggest.ts";
import { installCommand } from "../optional-package.ts";
import type { Target } from "../plan/plan.ts";
import { print } from "./terminal.ts";

interface InitOptions {
  target?: string;
  stack?: string;
  manifest?: string;
  from?: string;
}

function knownTarget(name: string): Target {
  const names = vendors.flatMap(({ targets }) => targets.map((target) => target.name));
  const target = names.find((known) => known === name);
  if (!target) throw new WaybillError(`There is no target "${name}".`, suggest(name, names));
  return target;
}

function rootOf(dir: string | undefined, manifest: string | undefined): string {
  if (manifest === undefined) return resolve(dir ?? ".");
  if (dir !== undefined) throw new WaybillError("A folder and --manifest both say where the app is.", "Keep one.");
  return locateProject(process.cwd(), manifest).root;
}

const forShell = (word: string): string => (/^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function nextCommands(root: string, { stacks, takenScripts }: Initialized): string[] {
  const run = (script: string, purpose: string): string => {
    // Without --no-install, npx would fetch a package of that name from the registry.
    const command = takenScripts[script] ? `npx --no-install ${takenScripts[script]}` : `npm run ${script}`;
    return `${command.padEnd(28)}  # ${purpose}`;
  };
  const folder = relative(".", root).replace(/^-/, "./-");
  const commands = stacks.slice(0, 1).flatMap(({ name, rehearsal }) => {
    const node = Math.max(0, ...rehearsal.map((tool) => tool.node ?? 0));
    const tools = `${installCommand(...rehearsal.map((tool) => tool.name))}  # only for the next line`;
    return [
      ...(rehearsal.length > 0 ? [node ? `${tools}; needs Node ${node}` : tools] : []),
      run(scriptName("dev", name), "serve it here, and reload on each edit"),
      run(scriptName("deploy", name), `preview and deploy the stack "${name}"`),
    ];
  });
  return [...(folder ? [`cd ${forShell(folder)}`] : []), "npm install", ...commands];
}

function section(title: string, lines: string[]): void {
  if (lines.length > 0) print(`${title}\n${lines.map((line) => `  ${line}\n`).join("")}`);
}

export function init(dir: string | undefined, options: InitOptions): void {
  const root = rootOf(dir, options.manifest);
  const target = options.target === undefined ? undefined : knownTarget(options.target);
  const manifest = options.manifest && locateProject(process.cwd(), options.manifest).manifestFile;
  const result = initApp({ ...options, root, target, manifest });
  const files = Object.entries(result.files).map(([path, outcome]) => `${outcome.padEnd(8)}  ${path}`);
  const notes = result.notes.map((note) => `- ${note}`);
  section(`In ${root}:`, files);
  section(options.from ? "Not carried over, or not as it was:" : "To mend:", notes);
  section("Next:", nextCommands(root, result));
}
