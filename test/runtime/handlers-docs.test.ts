import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { run } from "../bundle/service.ts";

const page = readFileSync(new URL("../../docs/handlers.md", import.meta.url), "utf8");
const examples = [...page.matchAll(/```js\n(.*?)```/gs)].map(([, source]) => source);

test.each(examples)("example %# of docs/handlers.md answers and runs its schedule", async (source) => {
  const app = await run({ "app.js": source }, { host: { variables: { GREETING: "hello" } } });
  expect(await app.text()).toBe("hello");
  await app.scheduled("0 0 * * *");
  expect(await app.logs()).toBe("0 0 * * * fired");
});
