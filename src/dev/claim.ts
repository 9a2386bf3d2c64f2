import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileIdentity } from "../../providers/local/infra/data/data-path.ts";
import { identify, isRunning, type ProcessIdentity } from "../../providers/local/infra/process-identity.ts";
import { WaybillError } from "../errors.ts";

/** `project` tells the original from a copy that was made while `dev` ran. */
type Claim = ProcessIdentity & { version: 1; project: string };

function readClaim(file: string): Claim | undefined {
  try {
    return JSON.parse(readFileSync(file, "utf8"));
  } catch {
    return undefined;
  }
}

/** Two runs on one stack would stop each other's servers and remove each other's builds. Gives the way to let go. */
export function claimStack(root: string, stack: string): () => void {
  const file = join(root, ".waybill", "dev", `${stack}.claim.json`);
  const [holder, project] = [readClaim(file), fileIdentity(root)];
  if (holder?.project === project && isRunning(holder)) {
    throw new WaybillError(
      `\`waybill dev\` is already running for the stack "${stack}", as process ${holder.pid}.`,
      "Use that one, or stop it first.",
    );
  }
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, JSON.stringify({ version: 1, project, ...identify(process.pid) }));
  return () => rmSync(file, { force: true });
}
