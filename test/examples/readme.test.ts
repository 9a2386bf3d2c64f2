import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "../support/project.ts";

test("the README's app counts visits", async () => {
  const blocks = readFileSync("README.md", "utf8").matchAll(/```\w+\n(?:#|\/\/) (\S+\.\w+)\n(.*?)```/gs);
  const app = project(Object.fromEntries([...blocks].map(([, file, source]) => [file, source])));
  const { url } = (await app.up()).services.web;
  expect(await (await fetch(url)).text()).toBe("Visit 1");
  expect(await (await fetch(url)).text()).toBe("Visit 2");
});
