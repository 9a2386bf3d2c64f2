import { createRequire, Module } from "node:module";

type Exports = Record<PropertyKey, (...args: unknown[]) => unknown>;

interface Debuggable {
  debuggablePromise(promise: Promise<unknown>, context: unknown): Promise<unknown>;
  debugPromiseLeaks: boolean;
}

const require = createRequire(import.meta.url);

/** Puts a stand-in for one of the SDK's modules in Node's cache, until the stand-in asks for the real one. */
function defer(name: string, standIn: (load: () => Exports) => object): void {
  const file = require.resolve(`@pulumi/pulumi/${name}`);
  if (require.cache[file]) return;
  const placeholder = Object.assign(new Module(file), { filename: file, loaded: true });
  placeholder.exports = standIn(() => {
    if (require.cache[file] === placeholder) delete require.cache[file];
    return require(file);
  });
  require.cache[file] = placeholder;
}

const namespace = (load: () => Exports): object =>
  new Proxy({}, { get: (_, name) => name === "__esModule" || load()[name] });

// The SDK copies these out of their modules as it loads, so reading one must not count as using it.
const functions =
  (...names: string[]) =>
  (load: () => Exports): object =>
    Object.fromEntries(names.map((name) => [name, (...args: unknown[]) => load()[name]?.(...args)]));

/**
 * Three quarters of the modules that Pulumi's SDK loads serve features that no command uses: npm's installer, for one.
 * After this they load on first use. Only for Waybill's own process: a user's program gets the SDK as it comes.
 */
export function deferUnusedSdkModules(): void {
  for (const name of ["automation", "dynamic", "provider"]) defer(name, namespace);
  defer("runtime/closure/serializeClosure", functions("serializeFunction", "serializeFunctionAsync"));
  defer("runtime/closure/codePaths", functions("computeCodePaths"));
}

/** The SDK takes a stack trace for each promise, which is half the cost of declaring a resource. */
export function skipPromiseTraces(): void {
  const debuggable: Debuggable = require("@pulumi/pulumi/runtime/debuggable");
  const { debuggablePromise, debugPromiseLeaks } = debuggable;
  // Only PULUMI_DEBUG_PROMISE_LEAKS shows them.
  if (debugPromiseLeaks) return;
  debuggable.debuggablePromise = (...args) => {
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    try {
      return debuggablePromise(...args);
    } finally {
      Error.stackTraceLimit = stackTraceLimit;
    }
  };
}
