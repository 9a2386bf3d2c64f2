import { expect, it, vi } from "vitest";
import { directories } from "../../../src/runtime/directories/global.ts";
import { directoryStore } from "../../../src/runtime/directories/store.ts";

it("opens the directories that the service uses, without making their drivers", async () => {
  const driver = vi.fn();
  const bound = directoryStore({ name: "uploads", access: "write", driver });
  expect(await directories.open("uploads")).toBe(bound.value());
  expect(bound.value()).toMatchObject({ kind: "directory", name: "uploads" });
  await expect(directories.open("archive")).rejects.toThrow('does not use the directory "archive"');
  await bound.close?.();
  expect(driver).not.toHaveBeenCalled();
});
