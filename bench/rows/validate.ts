import { spawnSync } from "node:child_process";
import { realpathSync } from "node:fs";
import { delimiter, join } from "node:path";
import { PROD, smallApp } from "../apps.ts";
import { PATH, timed, waybill } from "../commands.ts";
import { compared, interleave, type Result, type Row } from "../row.ts";

/** This Node, and the first of each other major version on PATH. */
function nodesByVersion(): Map<number, string> {
  const nodes = new Map<number, string>();
  for (const folder of PATH.split(delimiter)) {
    const { stdout } = spawnSync(join(folder, "node"), ["-p", "parseInt(process.versions.node)"], { encoding: "utf8" });
    if (Number(stdout) >= 20 && !nodes.has(Number(stdout)))
      nodes.set(Number(stdout), realpathSync(join(folder, "node")));
  }
  return nodes;
}

export const validate: Row = async ({ folder, rounds }) => {
  const root = smallApp(folder);
  const results: Result[] = [];
  for (const [version, node] of nodesByVersion()) {
    const { ours, bare } = await interleave(rounds(15), {
      ours: timed(waybill(root, ["validate", ...PROD], {}, node), /is valid/),
      bare: timed({ argv: [node, "-e", "0"], cwd: root }),
    });
    results.push(compared(`\`validate\` against \`node -e 0\`, on Node ${version}`, ours, bare, 4));
  }
  return results;
};
