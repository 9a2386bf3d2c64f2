import { Hono } from "hono";
import { setCookie } from "hono/cookie";
import { cors } from "hono/cors";
import { streamText } from "hono/streaming";

const app = new Hono();

app.use(cors());

app.get("/hello/:name", (c) => {
  setCookie(c, "a", "1");
  setCookie(c, "b", "2");
  c.executionCtx.waitUntil(Promise.resolve());
  return c.json({ greeting: c.env.GREETING, name: c.req.param("name") });
});

app.post("/form", async (c) => {
  const { file } = await c.req.parseBody();
  return c.text(`${file.name}: ${await file.text()}`);
});

app.get("/stream", (c) =>
  streamText(c, async (stream) => {
    await stream.writeln("one");
    await stream.writeln("two");
  }),
);

export default app;
