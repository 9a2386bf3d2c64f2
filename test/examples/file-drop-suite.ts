import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageRoot } from "../../src/package-files.ts";
import { project } from "../support/project.ts";

export const fileDropSecrets = { SIGNING_KEY: "a key for tests" };

/** A copy of the example, whose manifest has a stack named after each target. */
export function fileDropProject() {
  const [app, source] = [project({}), join(packageRoot, "examples/file-drop")];
  cpSync(source, app.root, {
    recursive: true,
    filter: (path) => !/\.waybill|node_modules/.test(path.slice(source.length)),
  });
  return app;
}

/** What the example must do, on any target. */
export function fileDropSuite(baseUrl: () => string) {
  const call = (path: string, init?: RequestInit) => fetch(new URL(path, baseUrl()), init);

  test("serves its page, with the manifest's headers", async () => {
    const page = await call("/");
    expect(await page.text()).toContain("<h1>File drop</h1>");
    expect(page.headers.get("content-security-policy")).toBe("default-src 'self'");
  });

  test("a file is uploaded, listed, downloaded, and deleted by its uploader alone", async () => {
    const [name, bytes] = ['rés\'umé "1".bin', Uint8Array.from({ length: 70_000 }, (_, index) => index)];
    const listed = async () => (await (await call("/files")).json()).map((drop) => drop.name);
    expect(await listed()).not.toContain(name);

    const created = await call(`/files?name=${encodeURIComponent(name)}`, { method: "POST", body: bytes });
    expect(created.status).toBe(201);
    const { id, token } = await created.json();
    expect(await listed()).toContain(name);
    expect(new Uint8Array(await (await call(`/files/${id}`)).arrayBuffer())).toEqual(bytes);

    const remove = (proof: string) =>
      call(`/files/${id}`, { method: "DELETE", headers: { authorization: `Bearer ${proof}` } });
    expect((await remove("00".repeat(32))).status).toBe(403);
    expect((await remove(token)).status).toBe(204);
    expect((await call(`/files/${id}`)).status).toBe(404);
  });
}
