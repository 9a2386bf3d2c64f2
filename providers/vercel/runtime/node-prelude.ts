import { installGlobals } from "../../shared/runtime/node/globals.ts";
import "./prelude.ts";

installGlobals();
// An instance serves many requests at once, and Node would end them all.
process.on("unhandledRejection", (reason) => console.error("Unhandled rejection:", reason));
