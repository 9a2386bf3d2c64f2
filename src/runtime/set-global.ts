/** Not an assignment, as a platform's own global may be an accessor. The app may assign over it. */
export function setGlobal(name: string, value: unknown): void {
  // An edge runtime may let a global be written but not redefined.
  const configurable = Object.getOwnPropertyDescriptor(globalThis, name)?.configurable ?? true;
  Object.defineProperty(globalThis, name, { value, writable: true, configurable });
}
