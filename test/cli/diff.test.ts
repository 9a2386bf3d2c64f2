import { beforeAll, beforeEach, expect, test } from "vitest";
import { commitAll, git } from "../support/git.ts";
import { notesFiles } from "../support/notes-app.ts";
import { filesIn, project, succeeds } from "../support/project.ts";

const files = {
  ...notesFiles,
  "api.js": `import { word } from "dependency";\nconsole.log(word);\n${notesFiles["api.js"]}`,
  ".gitignore": "node_modules\n",
  "node_modules/dependency/index.js": 'exports.word = "installed";',
  "waybill.yaml": `name: notes
services:
  api: { entry: api.js, secrets: [KEY], env: { LEVEL: $UNSET_LEVEL } }
directories:
  uploads: {}
databases:
  main: { type: sqlite, migrations: migrations }
  legacy: { type: postgres, url: "postgres://me:old-password@127.0.0.1/db" }
`,
};
const app = project({ "README.md": "Before the manifest" });
// With no engine to be found, and none that could be installed.
app.env = { PULUMI_HOME: "/dev/null/nowhere" };
let empty: string;

beforeAll(() => {
  app.write({ ".gitignore": files[".gitignore"] });
  empty = commitAll(app.root);
  app.write(files);
  commitAll(app.root);
});
beforeEach(() => app.write(files));

const diff = async (...args: string[]) => (await succeeds(app.waybill(["diff", "--base", "main", ...args]))).stdout;

test("an unchanged tree has no changes, and is left as it was", async () => {
  const before = filesIn(app.root);
  expect(await diff("--detailed-exitcode")).toBe("No changes.\n");
  expect(filesIn(app.root)).toEqual(before);
});

test("speaks in the manifest's terms, with what loses data first and no secret", async () => {
  app.edit("waybill.yaml", "directories:\n  uploads: {}", "caches:\n  sessions: {}");
  app.edit("waybill.yaml", "old-password", "new-password");
  app.edit("waybill.yaml", "$UNSET_LEVEL", "debug");
  app.write({ "migrations/2-tags.sql": "CREATE TABLE tags (id TEXT);" });
  expect(await diff("--format", "markdown")).toMatchInlineSnapshot(`
    "> [!CAUTION]
    > This loses the data of a store.

    1 to create, 2 to update, 1 to delete.

    - directory \`uploads\` removed, was bound to \`api\`: **its data is lost**
      - \`delete waybill:local:Folder\`
    - cache \`sessions\` added, bound to \`api\`
      - \`create waybill:local:SqliteFile\`
    - database \`main\` updated, runs \`2-tags.sql\`
      - \`update waybill:local:Migrations (files)\`
    - service \`api\` updated, no longer uses \`uploads\`, may write \`sessions\`, variable \`LEVEL\` changed, new build
      - \`update waybill:local:Process (bindings, buildId, env, filesHash)\`
    "
  `);
  git(app.root, "clean", "--force", "--quiet");
});

test("a replacement is marked, and a rename is not one", async () => {
  app.edit("waybill.yaml", "uploads: {}", "files: { renamedFrom: uploads }");
  app.edit("waybill.yaml", "type: sqlite", "type: sqlite, path: moved.sqlite");
  expect(JSON.parse(await diff("--json")).changes).toMatchObject([
    { op: "replace", kind: "database", name: "main", destroysData: true },
    { op: "update", kind: "service", name: "api", destroysData: false },
  ]);
});

test("against a revision with no manifest, everything is new", async () => {
  const { changes } = await app.json(["diff", "--base", empty]);
  expect(changes.map(({ op, name }) => `${op} ${name}`)).toEqual([
    "create legacy",
    "create main",
    "create uploads",
    "create api",
  ]);
});

test("a revision is never taken for an option", async () => {
  const { code, stderr } = await app.waybill(["diff", "--base=--output=x"]);
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("is not a commit") });
});
