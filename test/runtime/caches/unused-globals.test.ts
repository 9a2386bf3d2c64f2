import { buildSync } from "esbuild";
import { expect, it } from "vitest";

it("adds nothing to a bundle that is given the globals and does not use them", () => {
  const inject = ["caches", "directories", "databases"].map((kind) => `src/runtime/${kind}/global.ts`);
  const { outputFiles } = buildSync({
    stdin: { contents: "run()" },
    inject,
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
  });
  expect(outputFiles[0]?.text).toBe("run();\n");
});
