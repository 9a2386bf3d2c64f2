// Bun runs the Node adapter. Two of its own functions must learn to take the lazy classes.
import "./prelude.ts";
import { LazyRequest } from "../../../shared/runtime/node/lazy-request.ts";
import { LazyResponse } from "../../../shared/runtime/node/lazy-response.ts";

type Methods = Record<string, (...args: unknown[]) => unknown>;

function takeLazy(owner: Methods, name: string): void {
  const native = owner[name];
  owner[name] = function (...args) {
    return native?.apply(this, args.map(LazyRequest.toNative).map(LazyResponse.toNative));
  };
}

const { Bun, HTMLRewriter } = globalThis as unknown as { Bun: Methods; HTMLRewriter: { prototype: Methods } };
takeLazy(Bun, "write");
takeLazy(HTMLRewriter.prototype, "transform");
