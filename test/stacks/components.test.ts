import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeProjectFile } from "../../src/engine/project-file.ts";
import { packageRoot } from "../../src/package-files.ts";
import { get, notesFiles, put } from "../support/notes-app.ts";
import { project, succeeds } from "../support/project.ts";

test("a CommonJS Pulumi program uses the components with no manifest", async () => {
  const app = project({
    ...notesFiles,
    "index.cjs": `
      const pulumi = require("@pulumi/pulumi");
      const { Cache, Database, Service } = require("waybill/pulumi");
      const sessions = new Cache("sessions");
      const main = new Database("main", { type: "sqlite", migrations: "migrations" });
      const api = new Service("api", {
        entry: "api.js",
        port: 0,
        uses: { carts: sessions, main: { store: main, access: "read" } },
        env: { GREETING: pulumi.output(Promise.resolve("later")) },
        secrets: { TOKEN: pulumi.secret("component-token") },
      });
      exports.url = api.url;`,
  });
  symlinkSync(join(packageRoot, "node_modules/@pulumi"), join(app.root, "node_modules/@pulumi"));
  writeProjectFile(app.root, "own-program");
  app.edit("Pulumi.yaml", /main: .*/, "main: index.cjs");
  app.write({ ".waybill/passphrase": "a passphrase" });
  const pulumi = (...args: string[]) => succeeds(app.pulumi([...args, "--stack", "dev"]));

  await pulumi("stack", "init");
  try {
    await pulumi("up", "--yes", "--skip-preview");
    const url = (await pulumi("stack", "output", "url")).stdout.trim();
    await put(url, "/cache/carts/note", "bound");
    expect(await get(url, "/cache/carts/note")).toBe("bound");
    expect(await get(url, "/database/main/note")).toBe(404);
    expect(await get(url, "/env/GREETING")).toBe("later");
    expect(await get(url, "/env/TOKEN")).toBe("component-token");
    expect((await pulumi("stack", "export")).stdout).not.toContain("component-token");
  } finally {
    await pulumi("destroy", "--yes", "--skip-preview", "--exclude-protected");
  }
});
