/** Not an assignment, as a platform's own global may be an accessor. The app may assign over it. */
export function setGlobal(name: string, value: unknown): void {
  Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
}
