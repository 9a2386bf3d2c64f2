import { execFileSync } from "node:child_process";

export default function setup() {
  if (Number.parseInt(process.versions.node, 10) < 24) {
    throw new Error("The tests run on the Node 24 that `npm ci` installs. Run `npm rebuild node`, then `npm test`.");
  }
  execFileSync(process.execPath, ["scripts/build.ts"], { stdio: "inherit" });
}
