import { expect } from "vitest";

/** `PUT` and `GET` on `/<cache|directory|database>/<store>/<key>` write and read a note through that store. */
export const notesHandler = (version = "one") => `
const stores = {
  cache: {
    put: async (name, key, text) => (await caches.open(name)).put(key, new Response(text)),
    get: async (name, key) => (await (await caches.open(name)).match(key))?.text(),
  },
  directory: {
    async put(name, key, text) {
      const file = await (await directories.open(name)).getFileHandle(key, { create: true });
      const writable = await file.createWritable();
      await writable.write(text);
      await writable.close();
    },
    async get(name, key) {
      const file = await (await directories.open(name)).getFileHandle(key).catch(() => undefined);
      return (await file?.getFile())?.text();
    },
  },
  database: {
    put: (name, key, text) => databases.get(name).exec\`INSERT INTO notes (id, body) VALUES (\${key}, \${text})\`,
    get: (name, key) => databases.get(name).val\`SELECT body FROM notes WHERE id = \${key}\`,
  },
};

export async function onFetch({ request, env }) {
  const [, kind, name, key] = new URL(request.url).pathname.split("/");
  if (kind === "version") return new Response(${JSON.stringify(version)});
  if (kind === "env") return new Response(env[name]);
  if (kind === "log") return console.log("logged", env[name]), new Response("logged");
  if (kind === "call") return env[name].fetch("/version");
  if (request.method === "PUT") return await stores[kind].put(name, key, await request.text()), new Response(null, { status: 204 });
  const text = await stores[kind].get(name, key);
  return new Response(text, { status: text === undefined ? 404 : 200 });
}
`;

export const notesFiles = {
  "api.js": notesHandler(),
  "migrations/1-notes.sql": "CREATE TABLE notes (id TEXT PRIMARY KEY, body TEXT NOT NULL);",
};

export async function put(url: string, path: string, body: string) {
  expect((await fetch(new URL(path, url), { method: "PUT", body })).status, `PUT ${path}`).toBe(204);
}

/** The body, or the status of a failure. */
export async function get(url: string, path: string) {
  const response = await fetch(new URL(path, url));
  return response.ok ? response.text() : response.status;
}
