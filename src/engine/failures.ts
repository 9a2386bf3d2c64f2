import { WaybillError } from "../errors.ts";
import { hasOwnPassphrase, passphraseFile } from "./private-files.ts";
import type { Workspace } from "./workspace.ts";

/** The engine's definite word that the stack does not exist. No other failure may be taken to mean that. */
export class MissingStackError extends WaybillError {}

/** A failure that Waybill has no advice for. An operation's events usually say more. */
export class EngineError extends WaybillError {}

export function engineFailure(stderr: string, { root, stack }: Workspace): WaybillError {
  if (stderr.includes("no stack named")) {
    return new MissingStackError(
      `The stack "${stack}" has not been deployed.`,
      `Deploy it with \`waybill up --stack ${stack}\`.`,
    );
  }
  if (stderr.includes("incorrect passphrase")) {
    const source = hasOwnPassphrase()
      ? "PULUMI_CONFIG_PASSPHRASE or PULUMI_CONFIG_PASSPHRASE_FILE"
      : passphraseFile(root);
    return new WaybillError(
      `Incorrect passphrase: the one from ${source} is not the one that the stack "${stack}" was made with. Nothing was changed.`,
      "Use the passphrase of whoever made the stack. Those two variables take precedence over .waybill/passphrase.",
    );
  }
  if (stderr.includes("currently locked")) {
    const holders = stderr.match(/created by .*/g) ?? [];
    return new WaybillError(
      `The stack "${stack}" is locked by another run: ${holders.join("; ")}`,
      `Wait for it to end. If that process is dead, run \`waybill pulumi cancel --yes --stack ${stack}\`.`,
    );
  }
  return new EngineError(`Pulumi failed: ${stderr.replace(/^error: /gm, "").trim() || "it gave no reason"}`);
}
