import { beforeAll, expect, test } from "vitest";
import { rehearse } from "../../support/cloud.ts";
import { project } from "../../support/project.ts";

const MANIFEST = `
name: mixed
services:
  edge: { entry: app.js, target: cloudflare, calls: [origin] }
  origin: { entry: app.js, calls: [vault] }
  vault: { entry: app.js, target: vercel, public: false, uses: { files: read } }
directories: { files: {} }
databases: { main: { type: postgres, migrations: migrations } }
stacks:
  prod: { target: aws }
`;

const APP = `
export async function onFetch({ request, env, platform }) {
  const [, next, rest] = /^\\/(\\w+)(.*)/.exec(new URL(request.url).pathname);
  if (next === "origin" || next === "vault") return env[next].fetch("https://" + next + rest, request);
  if (next === "platform") return new Response(platform);
  if (request.method === "PUT") {
    await env.main.exec\`INSERT INTO notes VALUES (\${next}, \${platform})\`;
    await request.body.pipeTo(await (await env.files.getFileHandle(next, { create: true })).createWritable());
  }
  const file = await (await env.files.getFileHandle(next)).getFile();
  const author = env.main && await env.main.val\`SELECT author FROM notes WHERE name = \${next}\`;
  return Response.json({ text: await file.text(), author });
}
`;

let cloud: Awaited<ReturnType<typeof rehearse>>;
beforeAll(async () => {
  const migration = "CREATE TABLE notes (name text PRIMARY KEY, author text NOT NULL);";
  const app = project({ "waybill.yaml": MANIFEST, "app.js": APP, "migrations/0001_notes.sql": migration });
  cloud = await rehearse(app, "prod");
});
const call = (service: string, path: string, init?: RequestInit) => fetch(cloud.services[service].url + path, init);

test.each([
  ["edge", "origin", "cloudflare"],
  ["origin", "edge", "aws"],
])("what %s writes to the database and the bucket, %s reads", async (writer, reader, author) => {
  expect((await call(writer, `/by_${writer}`, { method: "PUT", body: "shared" })).status).toBe(200);
  expect(await (await call(reader, `/by_${writer}`)).json()).toEqual({ text: "shared", author });
});

test("a call crosses three vendors, to a private service that admits no visitor", async () => {
  expect(await (await call("edge", "/origin/vault/platform")).text()).toBe("vercel");
  expect(await (await call("origin", "/vault/by_edge")).json()).toEqual({ text: "shared" });
  expect((await call("vault", "/platform")).status).toBe(403);
});
