// Calls a function as Vercel's Node launcher does with its helpers off: Node's own request and response.
import { AsyncLocalStorage } from "node:async_hooks";
import { pathToFileURL } from "node:url";
import { runInstance, waitUntil } from "./instance.ts";

const contexts = new AsyncLocalStorage<object>();
Reflect.set(globalThis, Symbol.for("@vercel/request-context"), { get: () => contexts.getStore() });

await runInstance(async () => {
  const { default: handler } = await import(pathToFileURL(process.argv[2] ?? "").href);
  return (request, response) => contexts.run({ waitUntil }, handler, request, response);
});
