// `node:async_hooks` for an engine without it. Nothing can observe a native `await`, so a bundle that imports this
// has its async functions compiled to generators, which resume through `then`.

type Frame = ReadonlyMap<object, unknown>;
type Action<Args extends unknown[], Result> = (...args: Args) => Result;

let current: Frame = new Map();

function within<Result>(frame: Frame, action: () => Result): Result {
  const previous = current;
  current = frame;
  try {
    return action();
  } finally {
    current = previous;
  }
}

function bound<Callback>(callback: Callback): Callback {
  if (typeof callback !== "function") return callback;
  const frame = current;
  return function (this: unknown, ...args: unknown[]) {
    return within(frame, () => callback.apply(this, args));
  } as Callback;
}

/** Makes a function's callbacks run in the frame of its caller. */
function carryThrough(owner: object, name: string): void {
  const original = Reflect.get(owner, name);
  Reflect.set(owner, name, function (this: unknown, ...args: unknown[]) {
    return original.apply(this, args.map(bound));
  });
}

carryThrough(Promise.prototype, "then");
for (const name of ["setTimeout", "setInterval", "queueMicrotask"]) carryThrough(globalThis, name);

export class AsyncLocalStorage<Value> {
  static bind<Callback>(callback: Callback): Callback {
    return bound(callback);
  }

  static snapshot(): <Args extends unknown[], Result>(action: Action<Args, Result>, ...args: Args) => Result {
    return bound((action, ...args) => action(...args));
  }

  getStore(): Value | undefined {
    return current.get(this) as Value | undefined;
  }

  run<Args extends unknown[], Result>(value: Value | undefined, action: Action<Args, Result>, ...args: Args): Result {
    return within(new Map(current).set(this, value), () => action(...args));
  }

  exit<Args extends unknown[], Result>(action: Action<Args, Result>, ...args: Args): Result {
    return this.run(undefined, action, ...args);
  }
}

export default { AsyncLocalStorage };
