import fc from "fast-check";
import { expect, test } from "vitest";
import { parseMultipart } from "../../../../providers/fastly/runtime/multipart.ts";

const name = fc.string({ unit: fc.constantFrom(...'aé😀 ;="\n-'), minLength: 1 });
const file = fc
  .tuple(fc.array(fc.constantFrom(0, 10, 13, 45, 255)), name, fc.constantFrom("", "image/png"))
  .map(([bytes, filename, type]) => new File([Uint8Array.from(bytes)], filename, { type }));

const contents = (form: FormData) =>
  Promise.all(
    [...form].map(async ([key, value]) =>
      typeof value === "string" ? [key, value] : [key, value.name, value.type, await value.bytes()],
    ),
  );

test("reads any form as Node does", async () => {
  const property = fc.asyncProperty(
    fc.array(fc.tuple(name, fc.oneof(name, file)), { minLength: 1 }),
    async (entries) => {
      const form = new FormData();
      for (const [key, value] of entries) form.append(key, value);
      const sent = new Response(form);
      const ours = parseMultipart(await sent.clone().bytes(), sent.headers.get("content-type") as string);
      expect(await contents(ours)).toEqual(await contents(await sent.formData()));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test.each([
  "",
  "--b",
  '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\ncut off',
  "--b\r\nX: 1\r\n\r\n\r\n--b--",
])("%j is refused", (body) => {
  expect(() => parseMultipart(new TextEncoder().encode(body), "multipart/form-data; boundary=b")).toThrow(TypeError);
});
