import { expect, test } from "vitest";
import { HEAD, planOf, problemsOf } from "./app.ts";

const manifest = (access: string, store: string) => `${HEAD}    uses: { data: ${access} }\n${store}\n`;

test.each([
  "directories: { data: { raw: true } }",
  "caches: { data: { type: redis, raw: true } }",
  "caches: { data: { type: redis, url: redis://127.0.0.1:1, raw: true } }",
])("%s is refused for a service that may only read it", (store) => {
  expect(problemsOf(manifest("read", store))).toEqual([expect.stringMatching(/^5:\d+ "api" may only read "data"/)]);
  expect(planOf(manifest("write", store)).services.api.uses).toEqual({ data: "write" });
});

test("raw goes with read where the backend has a read-only client", () => {
  expect(planOf(manifest("read", "databases: { data: { raw: true } }")).databases.data.raw).toBe(true);
});
