let abort: (signal: Signal, reason: unknown) => void;

class Signal extends EventTarget {
  onabort: ((event: Event) => void) | null = null;
  #outcome: { reason: unknown } | undefined;

  static {
    abort = (signal, reason = new DOMException("The operation was aborted.", "AbortError")) => {
      if (signal.#outcome) return;
      signal.#outcome = { reason };
      const event = new Event("abort");
      signal.onabort?.(event);
      signal.dispatchEvent(event);
    };
  }

  static abort(reason?: unknown): Signal {
    const signal = new Signal();
    abort(signal, reason);
    return signal;
  }

  static timeout(milliseconds: number): Signal {
    const signal = new Signal();
    setTimeout(() => abort(signal, new DOMException("The operation timed out.", "TimeoutError")), milliseconds);
    return signal;
  }

  static any(sources: Iterable<Signal>): Signal {
    const signal = new Signal();
    for (const source of sources) {
      if (source.aborted) abort(signal, source.reason);
      else source.addEventListener("abort", () => abort(signal, source.reason));
    }
    return signal;
  }

  get aborted(): boolean {
    return this.#outcome !== undefined;
  }

  get reason(): unknown {
    return this.#outcome?.reason;
  }

  throwIfAborted(): void {
    if (this.#outcome) throw this.#outcome.reason;
  }
}

class Controller {
  readonly signal: Signal = new Signal();

  abort(reason?: unknown): void {
    abort(this.signal, reason);
  }
}

if (!("AbortController" in globalThis)) {
  Object.assign(globalThis, { AbortController: Controller, AbortSignal: Signal });
  // Fastly does not say when a visitor has left, so a request's signal never aborts.
  Object.defineProperty(Request.prototype, "signal", {
    configurable: true,
    get(this: Request) {
      return Object.defineProperty(this, "signal", { value: new Signal() }).signal;
    },
  });
}

export {};
