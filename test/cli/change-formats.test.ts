import fc from "fast-check";
import { expect, test } from "vitest";
import { changesAsMarkdown } from "../../src/cli/change-formats.ts";
import type { Change } from "../../src/engine/changes.ts";

const change = (name: string, more: Partial<Change> = {}): Change => ({
  op: "update",
  kind: "cache",
  name,
  destroysData: false,
  resources: [{ op: "update", type: "vendor:Thing", urn: "", fields: [name], destroysData: false, protected: false }],
  ...more,
});

test("users' text cannot break out of Markdown", () => {
  const hostile = fc.string({
    unit: fc.constantFrom("`", "``", "\n", "\r", "\u2028", "\\", "<b>", "@all", "#", "|", "x"),
    minLength: 1,
  });
  fc.assert(
    fc.property(hostile, (name) => {
      const outsideCode = changesAsMarkdown([change(name)]).replace(/`[^`\n\r]+`/g, "CODE");
      expect(outsideCode).toBe("1 to update.\n\n- cache CODE updated\n  - CODE");
    }),
    { seed: 6 },
  );
});

test("a long diff fits a GitHub comment, and still starts with what loses data", () => {
  const many = Array.from({ length: 3000 }, (_, index) => change(`store-with-a-long-name-${index}`));
  const markdown = changesAsMarkdown([change("orders", { op: "delete", destroysData: true }), ...many]);
  expect(markdown.length).toBeLessThan(65_536);
  expect(markdown).toMatch(
    /^> \[!CAUTION\].*3000 to update, 1 to delete\.\n\n- cache `orders` removed: \*\*its data is lost\*\*\n/s,
  );
  expect(markdown).toMatch(/and \d+ more$/);
});
