import { createClient, ErrorReply, RESP_TYPES } from "@redis/client";
import type { FetchHandler } from "../../../src/rehearsal/loopback.ts";

/** What a token opens: a real Redis, as a user with the same rights. */
export interface RedisAccess {
  url: string;
  readOnly: boolean;
}

export interface Gateway {
  fetch: FetchHandler;
  close(): Promise<void>;
}

type Client = ReturnType<typeof createClient>;
type Answer = { result: unknown } | { error: string };

const MAX_REQUEST_BYTES = 10_000_000;
const AS_BYTES = { typeMapping: { [RESP_TYPES.BLOB_STRING]: Buffer } };
/** These need a connection of their own, which a REST call does not have. */
const UNSUPPORTED =
  /^(auth|hello|quit|reset|select|client|multi|exec|discard|(un)?watch|monitor|[ps]?subscribe|b[lrz]\w*(pop|move)\w*)$/i;
/** Upstash documents these as closed to the read-only token, though they only read. */
const LISTING = /^(scan|keys)$/i;

const refusal = (status: number, error: string): Response => Response.json({ error }, { status });
const isCommand = (value: unknown): value is unknown[] => Array.isArray(value) && value.length > 0;
const toText = (part: unknown): string => (typeof part === "string" ? part : JSON.stringify(part));

function encode(reply: unknown, base64: boolean): unknown {
  if (Array.isArray(reply)) return reply.map((item) => encode(item, base64));
  if (reply === "OK" || !(typeof reply === "string" || Buffer.isBuffer(reply))) return reply;
  return Buffer.from(reply).toString(base64 ? "base64" : "utf8");
}

function forbidden([name = ""]: string[], { readOnly }: RedisAccess): string | undefined {
  if (UNSUPPORTED.test(name)) return `ERR Command is not allowed in REST: "${name.toUpperCase()}"`;
  if (readOnly && LISTING.test(name)) return `NOPERM this user has no permissions to run the '${name}' command`;
  return undefined;
}

function parseCommands(body: string, several: boolean): string[][] | undefined {
  try {
    const commands = several ? JSON.parse(body) : [JSON.parse(body)];
    return isCommand(commands) && commands.every(isCommand) ? commands.map((each) => each.map(toText)) : undefined;
  } catch {
    return undefined;
  }
}

function errorText(error: unknown): string {
  if (error instanceof ErrorReply) return error.message;
  throw error;
}

/** Upstash's REST API, as far as its own client uses it: JSON commands at `/`, `/pipeline` and `/multi-exec`. */
export function upstashGateway(authorize: (host: string, token: string) => RedisAccess | undefined): Gateway {
  const clients = new Map<string, { client: Client; ready: Promise<unknown> }>();

  async function connect(url: string): Promise<Client> {
    let entry = clients.get(url);
    if (!entry?.client.isOpen) {
      const client: Client = createClient({ url, socket: { reconnectStrategy: false } });
      // The commands that an error affects reject.
      client.on("error", () => {});
      entry = { client, ready: client.connect() };
      clients.set(url, entry);
    }
    await entry.ready;
    return entry.client;
  }

  async function answer(request: Request): Promise<Response> {
    const { hostname, pathname } = new URL(request.url);
    const body = await request.text();
    const access = authorize(hostname, request.headers.get("authorization")?.replace(/^Bearer /, "") ?? "");
    if (!access) return refusal(401, "WRONGPASS invalid or missing auth token");
    if (Buffer.byteLength(body) > MAX_REQUEST_BYTES) return refusal(413, "ERR max request size exceeded");
    if (!["/", "/pipeline", "/multi-exec"].includes(pathname)) {
      return refusal(400, "ERR the rehearsal takes commands as JSON, not in the path");
    }
    const commands = parseCommands(body, pathname !== "/");
    if (!commands) return refusal(400, "ERR failed to parse command");

    const client = await connect(access.url);
    const base64 = request.headers.get("upstash-encoding") === "base64";
    const toAnswer = (reply: unknown): Answer =>
      reply instanceof ErrorReply ? { error: reply.message } : { result: encode(reply, base64) };
    const run = async (command: string[]): Promise<Answer> => {
      const error = forbidden(command, access);
      if (error) return { error };
      return client.sendCommand(command, AS_BYTES).then(toAnswer, (thrown) => ({ error: errorText(thrown) }));
    };
    const refuse = (error: string): Response => refusal(error.startsWith("NOPERM") ? 403 : 400, error);

    if (pathname === "/multi-exec") {
      const error = commands.map((command) => forbidden(command, access)).find(Boolean);
      if (error) return refuse(error);
      // Queued in one tick, so no other request's command comes between them.
      const replies = await Promise.all(
        [["MULTI"], ...commands, ["EXEC"]].map((command) => client.sendCommand(command, AS_BYTES).catch(errorText)),
      );
      const results = replies.at(-1);
      return Array.isArray(results) ? Response.json(results.map(toAnswer)) : refuse(String(results));
    }
    const answers = await Promise.all(commands.map(run));
    if (pathname === "/pipeline") return Response.json(answers);
    const [only] = answers as [Answer];
    return "error" in only ? refuse(only.error) : Response.json(only);
  }

  return {
    fetch: answer,
    async close() {
      for (const { client } of clients.values()) if (client.isOpen) client.destroy();
      clients.clear();
    },
  };
}
