// Node's own classes, taken before the prelude puts the lazy ones in their place.
export const NativeRequest = globalThis.Request;
export const NativeResponse = globalThis.Response;
export const nativeFetch = globalThis.fetch;

/** Makes `lazy` a kind of `native`. Each member that it does not define is read from the real object. */
export function standIn<Lazy extends object>(lazy: Lazy, native: object, real: (self: Lazy) => object): void {
  for (const [name, { get, value }] of Object.entries(Object.getOwnPropertyDescriptors(native))) {
    if (Object.hasOwn(lazy, name)) continue;
    function read(this: Lazy): unknown {
      return get?.call(real(this));
    }
    function call(this: Lazy, ...args: unknown[]): unknown {
      return value.apply(real(this), args);
    }
    Object.defineProperty(lazy, name, {
      configurable: true,
      ...(get ? { get: read } : { value: call, writable: true }),
    });
  }
  Object.setPrototypeOf(lazy, native);
}

export function headersFrom(list: string[]): Headers {
  const headers = new Headers();
  for (let index = 0; index < list.length; index += 2) headers.append(list[index] as string, list[index + 1] as string);
  return headers;
}

/** A native object copies the headers that it is made with, so later edits have to be carried over. */
export function copyHeaders(from: Headers, to: Headers): void {
  if (from === to) return;
  for (const name of [...to.keys()]) to.delete(name);
  for (const [name, value] of from) to.append(name, value);
}
