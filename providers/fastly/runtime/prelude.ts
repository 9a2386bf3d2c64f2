// Runs before the app's modules. Their top level may run at build time, so the Host is looked up when it is read.
import { setHost } from "../../../src/runtime/current-host.ts";
import { setErrorLog } from "../../../src/runtime/error-log.ts";
import { describeError } from "./describe-error.ts";
import { instance } from "./instance.ts";

setErrorLog((message, error) => console.error(`${message} ${describeError(error)}`));
setHost({
  get variables() {
    return instance().deployment().variables;
  },
  get bindings() {
    return instance().deployment().bindings;
  },
});
