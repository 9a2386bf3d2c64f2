import { AwsV4Signer } from "aws4fetch";
import type { DriverContext } from "../../../src/runtime/host.ts";

export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

export interface Call {
  method?: string;
  headers?: HeadersInit;
  body?: string | Uint8Array<ArrayBuffer>;
  signal?: AbortSignal;
  cache?: RequestCache;
}

export type SignedFetch = (url: string, call?: Call) => Promise<Response>;

const ATTEMPTS = 6;

let role: Credentials | undefined;

/** Only Lambda's adapter calls this. Nothing else is ever searched for credentials. */
export function setRoleCredentials(credentials: Credentials): void {
  role = credentials;
}

/** The Binding's own key, or else the function's role. */
export function credentialsOf({
  name,
  settings,
}: Pick<DriverContext<Partial<Credentials>>, "name" | "settings">): Credentials {
  const { accessKeyId, secretAccessKey } = settings;
  if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey };
  if (role) return role;
  throw new Error(`"${name}" is bound without credentials. Deploy the service again.`);
}

/** Node's `fetch` copies bytes twice, but not a stream. Other platforms would send a stream without its length. */
function uncopied(body: Call["body"], headers: Headers): RequestInit {
  const isLarge = body instanceof Uint8Array && body.length > 2 ** 20;
  if (!isLarge || !globalThis.navigator?.userAgent?.startsWith("Node.js")) return { body };
  headers.set("content-length", String(body.length));
  const start = (controller: ReadableStreamDefaultController): void => {
    controller.enqueue(body);
    controller.close();
  };
  return { body: new ReadableStream({ start }), duplex: "half" } as RequestInit;
}

export function signedFetch(service: string, region: string, credentials: Credentials): SignedFetch {
  const cache = new Map<string, ArrayBuffer>();
  return async (url, { method = "GET", body, ...call } = {}) => {
    const headers = new Headers(call.headers);
    // Only what must be is signed, as a platform may rewrite other headers on the way out.
    const own = [...headers].filter(([name]) => name.startsWith("x-amz"));
    const signer = new AwsV4Signer({ ...credentials, service, region, cache, url, method, body, headers: own });
    for (const [name, value] of (await signer.sign()).headers) headers.set(name, value);
    return fetch(url, { ...call, method, headers, ...uncopied(body, headers), redirect: "manual" });
  };
}

/** Repeats a call that is safe to repeat, for up to three seconds, while it fails in a way that may pass. */
export async function retrying<Answer>(call: () => Promise<Answer>): Promise<Answer> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await call();
    } catch (error) {
      if (attempt === ATTEMPTS || (error instanceof AwsError && !error.transient)) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, (1 + Math.random()) * 25 * 2 ** attempt));
  }
}

export class AwsError extends Error {
  readonly transient: boolean;
  readonly code: string;

  constructor(action: string, status: number, code = `status ${status}`, detail = "") {
    super(`${action} failed: ${code}. ${detail}`.trim());
    this.code = code;
    this.transient =
      status >= 500 || status === 429 || /Throttl|Throughput|RequestLimit|RequestTimeout|Conflict|Internal/.test(code);
  }
}
