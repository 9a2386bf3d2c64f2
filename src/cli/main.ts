import { createProgram } from "./program.ts";
import { reportFailure } from "./terminal.ts";

export async function main(): Promise<void> {
  // `waybill logs | head` is not a failure.
  process.stdout.on("error", () => process.exit());

  try {
    await createProgram().parseAsync();
  } catch (error) {
    reportFailure(error);
    process.exitCode = 1;
  }
}
