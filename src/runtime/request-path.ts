/** The raw path of a request's URL, at a fraction of the cost of parsing it. */
export function pathOf({ url }: Request): string {
  return /\/\/[^/]*([^?#]*)/.exec(url)?.[1] || "/";
}

/** The path as file names and patterns spell it. `%2F` stays, so that it is never taken for a separator. */
export function decodePath(path: string): string | undefined {
  if (!path.includes("%")) return path;
  try {
    return decodeURIComponent(path.replace(/%2f/gi, "%252F"));
  } catch {
    return undefined;
  }
}
