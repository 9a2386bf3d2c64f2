// `npm start`: deploys the example app to the `local` stack.
import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { listSecrets } from "../src/engine/secrets.ts";

function waybill(args: string[], input = ""): void {
  const { status } = spawnSync(process.execPath, ["bin/waybill.js", ...args], {
    input,
    stdio: ["pipe", "inherit", "inherit"],
  });
  if (status !== 0) process.exit(status ?? 1);
}

if (!listSecrets(".", "local").includes("SIGNING_KEY")) {
  waybill(["secret", "set", "SIGNING_KEY"], randomBytes(32).toString("hex"));
}
waybill(["up", "--yes"]);
console.log("\nThe example keeps running in the background. To stop it and keep its files: npm stop");
