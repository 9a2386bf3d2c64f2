class EncoderStream {
  readonly encoding = "utf-8";
  readonly readable: ReadableStream<Uint8Array>;
  readonly writable: WritableStream<string>;

  constructor() {
    const encoder = new TextEncoder();
    // The first half of a surrogate pair waits for the next chunk.
    let held = "";
    ({ readable: this.readable, writable: this.writable } = new TransformStream<string, Uint8Array>({
      transform(chunk, controller) {
        const text = held + chunk;
        held = /[\ud800-\udbff]$/.exec(text)?.[0] ?? "";
        if (text !== held) controller.enqueue(encoder.encode(held ? text.slice(0, -1) : text));
      },
      flush(controller) {
        if (held) controller.enqueue(encoder.encode(held));
      },
    }));
  }
}

class DecoderStream {
  readonly encoding: string;
  readonly readable: ReadableStream<string>;
  readonly writable: WritableStream<BufferSource>;

  constructor(label?: string, options?: TextDecoderOptions) {
    const decoder = new TextDecoder(label, options);
    const pass = (text: string, controller: TransformStreamDefaultController<string>): void => {
      if (text) controller.enqueue(text);
    };
    this.encoding = decoder.encoding;
    ({ readable: this.readable, writable: this.writable } = new TransformStream<BufferSource, string>({
      transform: (chunk, controller) => pass(decoder.decode(chunk, { stream: true }), controller),
      flush: (controller) => pass(decoder.decode(), controller),
    }));
  }
}

if (!("TextEncoderStream" in globalThis)) {
  Object.assign(globalThis, { TextEncoderStream: EncoderStream, TextDecoderStream: DecoderStream });
}

export {};
