import { describeError } from "./describe-error.ts";
import { REPORT_PREFIX, type ScopeReport } from "./scope-report.ts";

export interface ScopeWatch {
  /** Records that something was used which differs between instances. Does nothing once the bundle is evaluated. */
  note(what: string): void;
  evaluate(load: () => Promise<unknown>): void;
}

/** How the engine refuses an API before the snapshot. */
const REFUSED_EARLY = /request handling|initiali[sz]ation/i;

const { log } = console;
const print = (report: ScopeReport): void => log.call(console, REPORT_PREFIX + JSON.stringify(report));

/**
 * Finds out whether the bundle's top level can be evaluated at build time. It cannot if it reads the clock or random
 * numbers, which would be the same in every instance for ever, or if it needs a request.
 */
export function watchModuleScope(): ScopeWatch {
  const restorers: (() => void)[] = [];
  let needsRequest: string | undefined;
  let watching = true;
  const note = (what: string): void => {
    if (!watching || needsRequest) return;
    needsRequest = what;
    // At once, since what comes next may end the engine or wait for ever.
    print({ needsRequest });
  };

  function watch(owner: object, name: string, what: string, counts = (_args: unknown[]): boolean => true): void {
    const original = Reflect.get(owner, name);
    const watched = new Proxy(original, {
      apply(target, self, args) {
        if (counts(args)) note(what);
        return Reflect.apply(target, self, args);
      },
      construct(target, args, newTarget) {
        if (counts(args)) note(what);
        return Reflect.construct(target, args, newTarget);
      },
    });
    Reflect.set(owner, name, watched);
    restorers.push(() => Reflect.get(owner, name) === watched && Reflect.set(owner, name, original));
  }

  function report(failure?: { error: unknown }): void {
    watching = false;
    for (const restore of restorers) restore();
    const error = failure && describeError(failure.error);
    if (error && REFUSED_EARLY.test(String(failure.error))) needsRequest ??= "an API that needs a request";
    print({ needsRequest, error });
  }

  return {
    note,
    evaluate(load) {
      watch(Math, "random", "Math.random()");
      watch(crypto, "getRandomValues", "crypto.getRandomValues()");
      watch(crypto, "randomUUID", "crypto.randomUUID()");
      watch(performance, "now", "performance.now()");
      watch(Date, "now", "Date.now()");
      watch(globalThis, "Date", "new Date()", (args) => args.length === 0);
      for (const name of ["Request", "Response"]) watch(globalThis, name, `new ${name}()`);
      for (const name of ["setTimeout", "setInterval"]) watch(globalThis, name, `${name}()`);
      load().then(
        () => report(),
        (error) => report({ error }),
      );
    },
  };
}
