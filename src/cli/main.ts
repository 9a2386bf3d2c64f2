import { createProgram } from "./program.ts";
import { reportFailure } from "./terminal.ts";

// `waybill logs | head` is not a failure.
process.stdout.on("error", () => process.exit());

try {
  await createProgram().parseAsync();
} catch (error) {
  reportFailure(error);
  process.exitCode = 1;
}
