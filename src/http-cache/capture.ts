import type { Bytes } from "./entry.ts";

/** How long a body is still read for the cache's sake after its client has left. */
const ORPHAN_TIMEOUT = 30_000;

export function concatenate(chunks: Uint8Array[]): Bytes {
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

/**
 * Passes `source` on while it keeps a copy. Up to `limit` bytes it reads at the origin's pace, so that a slow client
 * holds up nobody else; past that it keeps nothing, and reads at the client's.
 *
 * @param finish Called once: with the whole body, or with nothing if there is none to keep. The stream ends after it.
 */
export function capture(
  source: ReadableStream<Bytes>,
  limit: number,
  finish: (body?: Bytes) => Promise<void>,
): { stream: ReadableStream<Bytes>; done: Promise<void> } {
  const reader = source.getReader();
  let client: ReadableStreamDefaultController<Bytes> | undefined;
  let copying = true;
  let abandoned = false;
  let orphanTimer: ReturnType<typeof setTimeout> | undefined;
  const abandon = (): Promise<void> => {
    abandoned = true;
    return reader.cancel().catch(() => {});
  };

  async function copy(): Promise<Bytes | undefined> {
    const chunks: Uint8Array[] = [];
    for (let size = 0; size <= limit; ) {
      const { done, value } = await reader.read();
      if (done) return abandoned ? undefined : concatenate(chunks);
      // The client may change or transfer the chunk that it is given.
      if (value instanceof Uint8Array) chunks.push(new Uint8Array(value));
      size += value instanceof Uint8Array ? value.length : Infinity;
      client?.enqueue(value);
    }
    return undefined;
  }

  const stream = new ReadableStream<Bytes>({
    start(controller) {
      client = controller;
    },
    // Also where the source's end or failure reaches the client, after all the chunks that came before it.
    async pull(controller) {
      await done;
      if (!client || (controller.desiredSize ?? 0) <= 0) return;
      const next = await reader.read();
      if (next.done) client?.close();
      else client?.enqueue(next.value);
    },
    cancel() {
      client = undefined;
      if (copying) orphanTimer = setTimeout(abandon, ORPHAN_TIMEOUT);
      else void abandon();
    },
  });

  const done: Promise<void> = copy()
    .catch(() => undefined)
    .then((body) => {
      copying = false;
      clearTimeout(orphanTimer);
      if (!client) void abandon();
      return finish(body);
    });
  return { stream, done };
}
