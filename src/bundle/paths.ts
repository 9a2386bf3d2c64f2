import { isAbsolute, relative, sep } from "node:path";

/** With `/` on every system. */
export function relativePath(from: string, to: string): string {
  return relative(from, to).split(sep).join("/");
}

/** Whether `path` is `folder` or lies below it. */
export function isWithin(folder: string, path: string): boolean {
  const route = relativePath(folder, path);
  return route !== ".." && !route.startsWith("../") && !isAbsolute(route);
}
