/** The path that a browser asks for, given a link to this static file. */
export function urlPathOf(file: string): string {
  return `/${encodeURI(file).replace(/[?#]/g, encodeURIComponent)}`;
}
