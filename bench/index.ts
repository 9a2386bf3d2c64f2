// Measures Waybill beside its peers, and prints the table of docs/performance.md.
//   npm run bench -- [row...] [--rounds N] [--write]
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { messageOf } from "../src/errors.ts";
import { packageRoot } from "../src/package-files.ts";
import type { Result, Row } from "./row.ts";
import { build } from "./rows/build.ts";
import { devOnNode, devOnWorkerd } from "./rows/dev.ts";
import { preview } from "./rows/preview.ts";
import { scale } from "./rows/scale.ts";
import { cacheMatch, hello } from "./rows/servers.ts";
import { validate } from "./rows/validate.ts";
import { weight } from "./rows/weight.ts";
import { soak } from "./soak.ts";
import { table } from "./table.ts";

const ROWS: Record<string, Row> = {
  hello,
  "cache-match": cacheMatch,
  validate,
  build,
  preview,
  "dev-node": devOnNode,
  "dev-workerd": devOnWorkerd,
  scale,
  weight,
  soak,
};
/** Run only when named, or by `all`. */
const SLOW = ["soak"];
const PAGE = join(packageRoot, "docs/performance.md");
const FIGURES = /(?<=<!-- figures -->\n).*(?=<!-- \/figures -->)/s;

function refuse(problem: string): never {
  console.error(
    `${problem}\nUsage: npm run bench -- [all | ${Object.keys(ROWS).join(" | ")}]... [--rounds N] [--write]`,
  );
  process.exit(1);
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string" }, write: { type: "boolean" } },
});
const unknown = positionals.find((name) => name !== "all" && !Object.hasOwn(ROWS, name));
if (unknown) refuse(`There is no row "${unknown}".`);
if (values.rounds && !/^[1-9]\d?$/.test(values.rounds)) refuse("--rounds takes a number from 1 to 99.");
const chosen = Object.entries(ROWS).filter(([name]) =>
  positionals.length > 0 ? positionals.includes(name) || positionals.includes("all") : !SLOW.includes(name),
);

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "waybill-bench-")));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

const results: Result[] = [];
for (const [name, row] of chosen) {
  const began = performance.now();
  try {
    const folder = mkdtempSync(join(scratch, `${name}-`));
    results.push(...(await row({ folder, rounds: (usual) => Number(values.rounds ?? usual) })));
    console.error(`${name}: measured in ${Math.round((performance.now() - began) / 1000)} s`);
  } catch (error) {
    console.error(`${name}: failed. ${messageOf(error)}`);
    process.exitCode = 1;
  }
}

const flags = [...positionals, ...(values.rounds ? ["--rounds", values.rounds] : [])];
const figures = table(results, ["npm run bench", ...(flags.length > 0 ? ["--", ...flags] : [])].join(" "));
console.log(figures);
if (values.write && process.exitCode) console.error(`A row failed, so ${PAGE} is left as it was.`);
else if (values.write)
  writeFileSync(
    PAGE,
    readFileSync(PAGE, "utf8").replace(FIGURES, () => `${figures}\n`),
  );
