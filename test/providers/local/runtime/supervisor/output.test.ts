import { once } from "node:events";
import { Readable } from "node:stream";
import fc from "fast-check";
import { expect, test } from "vitest";
import { maskedReader } from "../../../../../providers/local/runtime/supervisor/output.ts";

async function masked(secrets: string[], text: string, cuts: number[]) {
  const bytes = Buffer.from(text);
  const ends = [0, ...cuts.sort((a, b) => a - b), bytes.length];
  const stream = Readable.from(
    ends.slice(1).map((end, index) => bytes.subarray(ends[index], end)),
    { objectMode: false },
  );
  let output = "";
  maskedReader(secrets)(stream, (lines) => (output += lines));
  await once(stream, "close");
  return output;
}

test("a secret is masked wherever the chunks end", () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.nat(40)), async (cuts) => {
      const output = await masked(["pässwörd", "first\nsecond"], "a pässwörd b\nfirst\nsecond c", cuts);
      expect(output).toMatch(/^a \[secret\] b\n(\[secret\]\n)?\[secret\] c\n$/);
    }),
    { seed: 1 },
  ));

test("a line with no end is passed on in parts, and no part splits a secret", async () => {
  const output = await masked(["marker-secret"], `${"x".repeat(70_000)}marker-secret`, [70_006]);
  expect(output.split("\n")).toHaveLength(3);
  expect(output.replaceAll("\n", "")).toBe(`${"x".repeat(70_000)}[secret]`);
});
