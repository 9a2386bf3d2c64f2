/** `import()` of a file that is found at run time. This stays out of the command line's bundle, which has no `import()`. */
export function importFile<Module>(url: string): Promise<Module> {
  return import(url);
}
