import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import { afterAll } from "vitest";

/** Real workerd with twenty empty stores of one kind. It stops with the test file. */
export function miniflareStores(kind: "r2Buckets" | "d1Databases", script = "export default {};") {
  const unused = Array.from({ length: 20 }, (_, index) => `store${index}`);
  const options = {
    cf: false,
    logRequests: false,
    compatibilityDate: "2026-07-01",
    modules: true,
    script,
    [kind]: unused,
  };
  const miniflare = new Miniflare(convertV4MiniflareOptions(options));
  afterAll(() => miniflare.dispose());
  return { miniflare, nextName: () => unused.pop() as string };
}
