import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";

export interface ClientOptions {
  url: string;
  /** Fires the schedule of the service `web`. */
  fire?: () => Promise<unknown>;
  /** How long a store may take to agree with itself, in milliseconds. */
  patience: number;
}

/** What one case works with. `id` is its own, so that runs and cases can share a deployment. */
export function createClient({ url, fire, patience }: ClientOptions) {
  const id = randomUUID();
  const call = (path: string, init?: RequestInit) =>
    fetch(new URL(url).origin + path, { redirect: "manual", signal: AbortSignal.timeout(90_000), ...init });

  async function text(path: string, init?: RequestInit) {
    const response = await call(path, init);
    const body = await response.text();
    assert.ok(response.ok, `${path} answered ${response.status}: ${body}`);
    return body;
  }

  /** What the app's probe of that name saw. */
  async function probe(name: string, query: Record<string, string> = {}, body?: unknown) {
    const init = body === undefined ? {} : { method: "POST", body: JSON.stringify(body) };
    return JSON.parse(await text(`/probe/${name}?${new URLSearchParams({ id, ...query })}`, init)).seen;
  }

  /** Repeats `check` for as long as it finds a wrong value. A request that fails is not repeated. */
  async function eventually(check: () => Promise<void>) {
    for (let end = Date.now() + patience, pause = 50; ; pause = Math.min(pause * 2, 1000)) {
      try {
        return await check();
      } catch (error) {
        if (error.operator !== "deepStrictEqual" || Date.now() > end) throw error;
      }
      await sleep(pause);
    }
  }

  return { id, url, fire, patience, call, text, probe, eventually };
}

export type Client = ReturnType<typeof createClient>;

/** One row of the table of targets. */
export interface Feature {
  title: string;
  cases: Record<string, (client: Client) => Promise<void>>;
}

export const everyByte = Buffer.from(Array.from({ length: 256 }, (_, index) => index));
