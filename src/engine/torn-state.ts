import { existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";

/**
 * The file backend replaces each file in one step, but rewrites the `.attrs` file beside it in place. An engine that
 * is killed just then leaves it empty, and can no longer read the state. It does without one that is missing.
 * Returns whether there were any.
 */
export function removeTornAttributes(root: string): boolean {
  const folder = join(root, ".waybill", "state");
  if (!existsSync(folder)) return false;
  const torn = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .map((path) => join(folder, path))
    .filter((file) => file.endsWith(".attrs") && statSync(file, { throwIfNoEntry: false })?.size === 0);
  for (const file of torn) rmSync(file, { force: true });
  return torn.length > 0;
}
