/** The part of `AsyncLocalStorage` that the runtime needs. */
export interface AsyncStorage<Value> {
  run<Result>(value: Value, action: () => Result): Result;
  getStore(): Value | undefined;
}

type Frame = ReadonlyMap<object, unknown>;

let storage: AsyncStorage<Frame>;

/** The generated entry calls this only for a service that needs it, since it slows every promise down. */
export function setAsyncStorage(platformStorage: AsyncStorage<Frame>): void {
  storage = platformStorage;
}

class Variable<Value> {
  readonly name: string;
  readonly #defaultValue: Value | undefined;

  constructor(options?: { name?: string; defaultValue?: Value }) {
    this.name = options?.name ?? "";
    this.#defaultValue = options?.defaultValue;
  }

  run<Args extends unknown[], Result>(value: Value, action: (...args: Args) => Result, ...args: Args): Result {
    return storage.run(new Map(storage.getStore()).set(this, value), () => action(...args));
  }

  get(): Value | undefined {
    const frame = storage.getStore();
    return frame?.has(this) ? (frame.get(this) as Value) : this.#defaultValue;
  }
}

class Snapshot {
  readonly #frame: Frame = storage.getStore() ?? new Map();

  run<Args extends unknown[], Result>(action: (...args: Args) => Result, ...args: Args): Result {
    return storage.run(this.#frame, () => action(...args));
  }

  static wrap<This, Args extends unknown[], Result>(
    action: (this: This, ...args: Args) => Result,
  ): (this: This, ...args: Args) => Result {
    const snapshot = new Snapshot();
    return function (...args) {
      return snapshot.run(() => action.apply(this, args));
    };
  }
}

/** The TC39 proposal's API. */
export const AsyncContext = { Variable, Snapshot };
