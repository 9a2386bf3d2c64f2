import { createHash } from "node:crypto";

/** Fastly's API for the entries of secret stores. */
export function fakeSecretsApi(token: string, hasStore: (id: string) => boolean = () => true) {
  const secrets = new Map<string, string>();
  const describe = (name: string, value: string) =>
    Response.json({ name, digest: createHash("sha256").update(value).digest("base64") });
  const refuse = (status: number, title: string) => Response.json({ title }, { status });

  async function handle(request: Request) {
    if (request.headers.get("fastly-key") !== token) return refuse(401, "Provided credentials are missing or invalid");
    if (new URL(request.url).pathname === "/current_customer") return Response.json({ id: "x4xCwxxJxGCx123Rx5xTx" });
    const [, store, name] =
      /^\/resources\/stores\/secret\/(\w+)\/secrets(?:\/(.+))?$/.exec(new URL(request.url).pathname) ?? [];
    if (!store || !hasStore(store)) return refuse(404, "Not found");
    if (request.method === "PUT" && !name) {
      const body = await request.json();
      const value = Buffer.from(body.secret, "base64");
      if (!/^[\w.-]{1,255}$/.test(body.name) || value.length > 65_536) return refuse(400, "Bad request");
      secrets.set(`${store}/${body.name}`, value.toString());
      return describe(body.name, value.toString());
    }
    const value = secrets.get(`${store}/${name}`);
    if (value === undefined) return refuse(404, "Not found");
    if (request.method === "GET") return describe(name, value);
    secrets.delete(`${store}/${name}`);
    return new Response(null, { status: 204 });
  }
  return { secrets, handle };
}
