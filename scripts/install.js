// Plain JavaScript: this runs before the Node that strips types is installed.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";

/** @param {string} file */
const modified = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) {
  console.error("Installing dependencies...");
  const install = spawnSync("npm", ["ci", "--include=dev", "--no-audit", "--no-fund"], { stdio: "inherit" });
  process.exit(install.status ?? 1);
}
