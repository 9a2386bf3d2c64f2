// The handler that adapter.test.ts deploys. Each route is one thing that an adapter can get wrong.
const notes = {};
const BYTES = Uint8Array.from({ length: 256 }, (_, byte) => byte);
const pause = (ms) => new Promise((go) => setTimeout(go, ms));
const thrown = (make) => (async () => make())().catch((error) => error.name);

const routes = {
  notes: () => Response.json(notes),
  text: () => new Response("héllo", { headers: { "X-Kind": "text", "content-length": "1" } }),
  latin1: () => new Response("héllo", { headers: { "x-name": "café" } }),
  bytes: () => new Response(BYTES, { headers: { "content-type": "text/plain" } }),
  echo: ({ request }) => new Response(request.body, { headers: request.headers }),
  describe: async ({ request }) =>
    Response.json({ method: request.method, edit: request.headers.get("x-edit"), body: await request.text() }),
  status: (_, code) => new Response(null, { status: Number(code) }),
  cookies() {
    const response = new Response("", { statusText: "Baked" });
    response.headers.append("set-cookie", "a=1; Expires=Wed, 21 Oct 2037 07:28:00 GMT");
    response.headers.append("set-cookie", "b=2");
    return response;
  },
  proxy: (_, url) => fetch(url),
  rewrap: async (_, url) => {
    const response = (await fetch(url)).clone();
    return new Response(await response.text(), response);
  },
  async "pass-on"({ request }, style) {
    request.headers.set("x-edit", style);
    const url = new URL("/describe", request.url);
    if (style === "init") return fetch(url, request);
    if (style === "copy") return fetch(new Request(url, new Request(request.clone())));
    if (request.headers.has("x-again")) return routes.describe({ request });
    request.headers.set("x-again", "1");
    return fetch(request);
  },
  throw() {
    throw new Error("thrown by the handler");
  },
  reject() {
    Promise.reject(new Error("nobody waits for this"));
    return new Response("ok");
  },
  used: async () => {
    const response = new Response("once");
    await response.text();
    return response;
  },
  broken: () =>
    new Response(
      new ReadableStream({
        start: (controller) => controller.enqueue(BYTES),
        pull: (controller) => pause(20).then(() => controller.error(new Error("broke off"))),
      }),
    ),
  short: () => new Response(new Blob(["abc"]), { headers: { "content-length": "10" } }),
  endless({ request }, name) {
    const note = { sent: 0 };
    notes[name] = note;
    request.signal.addEventListener("abort", () => Object.assign(note, { aborted: true }));
    const pull = (controller) => {
      note.sent += 65536;
      controller.enqueue(new Uint8Array(65536));
    };
    return new Response(new ReadableStream({ pull, cancel: () => Object.assign(note, { cancelled: true }) }));
  },
  silent: () => new Response(new ReadableStream(), { headers: { "content-type": "text/event-stream" } }),
  async sip({ request, ctx }) {
    await request.body.getReader().read();
    await pause(300);
    return new Response(String(ctx.req.socket.bytesRead));
  },
  async upload({ request }) {
    notes.upload = "reading";
    notes.upload = await request.text().catch((error) => error.message);
    return new Response("");
  },
  later({ request, waitUntil }) {
    waitUntil(pause(50).then(async () => Object.assign(notes, { later: (await request.text()).length })));
    return new Response("accepted");
  },
  async classes({ request }) {
    class Page extends Response {}
    const edited = new Response("a=1");
    const copy = edited.clone();
    edited.headers.set("content-type", "application/x-www-form-urlencoded");
    const buffer = Uint8Array.of(1);
    const fromBuffer = new Response(buffer);
    buffer[0] = 2;
    const wasm = new Response(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0), {
      headers: { "content-type": "application/wasm" },
    });
    return Response.json({
      instances: [
        request instanceof Request,
        request.clone() instanceof Request,
        copy instanceof Response,
        Response.error() instanceof Response,
        (await fetch("data:,x")) instanceof Response,
        new Page() instanceof Page && !(copy instanceof Page) && !({} instanceof Response),
        (await WebAssembly.compileStreaming(wasm)) instanceof WebAssembly.Module,
      ],
      edited: [
        (await edited.formData()).get("a"),
        edited.bodyUsed,
        copy.headers.get("content-type"),
        await copy.text(),
      ],
      copied: [...new Uint8Array(await fromBuffer.arrayBuffer())],
      json: [...Response.json(1, { headers: { a: "b" } }).headers],
      refused: await Promise.all(
        [
          () => new Response("", { status: 99 }),
          () => new Response("x", { status: 204 }),
          () => new Response("", { headers: { a: "b\r\nc: d" } }),
          () => Response.json(undefined),
          () => edited.clone(),
        ].map(thrown),
      ),
    });
  },
};

export function onFetch(ev) {
  const { pathname, search } = new URL(ev.request.url);
  return routes[pathname.slice(1)]?.(ev, search.slice(1)) ?? new Response(ev.request.url);
}
