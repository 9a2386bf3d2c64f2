// V8 lets some 60 MB of spent buffers pile up before it frees any. During a large transfer on Node, a young-generation
// collection every few megabytes, which takes about a millisecond, keeps the peak that much lower.
const BYTES_BETWEEN_COLLECTIONS = 4 * 2 ** 20;

let collect: ((options: { type: "minor" }) => void) | undefined;

function collector(): NonNullable<typeof collect> {
  try {
    const v8 = process.getBuiltinModule("node:v8");
    v8.setFlagsFromString("--expose-gc");
    const gc = process.getBuiltinModule("node:vm").runInNewContext("gc");
    v8.setFlagsFromString("--no-expose-gc");
    return gc;
  } catch {
    // Another runtime, which manages its own memory.
    return () => {};
  }
}

export function freeSpentBuffers(): void {
  collect ??= collector();
  collect({ type: "minor" });
}

export function freeingSpentBuffers<Chunk extends Uint8Array>(
  body: ReadableStream<Chunk>,
  length: number,
): ReadableStream<Chunk> {
  if (length < 4 * BYTES_BETWEEN_COLLECTIONS || !globalThis.process?.versions?.v8) return body;
  let passed = 0;
  const transform = (chunk: Chunk, controller: TransformStreamDefaultController<Chunk>): void => {
    controller.enqueue(chunk);
    passed += chunk.length;
    if (passed < BYTES_BETWEEN_COLLECTIONS) return;
    passed = 0;
    freeSpentBuffers();
  };
  return body.pipeThrough(new TransformStream({ transform }));
}
