import { describe, expect, test, vi } from "vitest";
import { setErrorLog } from "../../../src/runtime/error-log.ts";
import { BadGateway, Forbidden, HTTPError, NotFound, Router } from "../../../src/runtime/router/index.ts";
import { cors, trailingSlash } from "../../../src/runtime/router/middleware/index.ts";

const logged = vi.fn();
setErrorLog(logged);

const says =
  (text) =>
  (_, { params }) =>
    new Response([text, ...Object.values(params)].join(" "));
const throws = (error) => () => Promise.reject(error);
const send = (router, path, init) => router.handle(new Request(`http://shop.test${path}`, init));
const answer = async (...request) => {
  const response = await send(...request);
  return `${response.status} ${await response.text()}`;
};

describe("routes", () => {
  const winners = {
    "/users/new": "/users/new",
    "/users/nancy": "/users/:id nancy",
    "/users/7": "/users/:id(\\d+) 7",
    "/users/new/posts": "/users/:id/posts new",
    "/users/7/likes": "/users/* 7/likes",
    "/users": "/users",
    "/files/a/raw": "/files/*/raw a",
    "/files/a/b": "/files/* a/b",
    "/other": "* /other",
  };
  const patterns = [...new Set(Object.values(winners).map((text) => text.split(" ")[0])), "/users/:rest*"];

  test.each([[patterns], [[...patterns.slice(0, -1).toReversed(), patterns.at(-1)]]])(
    "the most specific wins",
    async (order) => {
      const router = new Router();
      for (const pattern of order) router.route(pattern).get(says(pattern));
      for (const [path, text] of Object.entries(winners)) expect(await answer(router, path)).toBe(`200 ${text}`);
    },
  );

  test("parameters are decoded once, and a malformed one is a 400", async () => {
    const router = new Router();
    router.route("/café/:name").get(says("hello"));
    expect(await answer(router, "/caf%c3%a9/a%2Fb%2520+?x=1")).toBe("200 hello a/b%20+");
    expect((await send(router, "/café/%E0")).status).toBe(400);
  });

  test("another method falls to the next route, and then to 405 with Allow", async () => {
    const router = new Router();
    router.route("/users/new").get(says("form"));
    router.route("/users/:id").delete(says("deleted"));
    expect(await answer(router, "/users/new", { method: "DELETE" })).toBe("200 deleted new");
    const refused = await send(router, "/users/new", { method: "PUT" });
    expect([refused.status, refused.headers.get("allow")]).toEqual([405, "GET, HEAD, DELETE"]);
    expect(await answer(router, "/users")).toBe("404 Not Found");
  });

  test("HEAD has GET's headers and cancels its body, unless the pattern has its own handler", async () => {
    const [router, cancel] = [new Router(), vi.fn()];
    const from = (name) => () => new Response(new ReadableStream({ cancel }), { headers: { from: name } });
    router.route("/a").get(from("get"));
    router.route("/b").get(from("get")).head(from("head"));
    router.route("/*").all(from("any"));
    const [a, b] = await Promise.all(["/a", "/b"].map((path) => send(router, path, { method: "HEAD" })));
    expect([a.headers.get("from"), b.headers.get("from"), a.body]).toEqual(["get", "head", null]);
    expect(cancel).toHaveBeenCalledTimes(2);
  });

  test("match runs nothing, and a route needs no handler for it", async () => {
    const router = new Router();
    router.route("/posts/:id", { name: "post" }).get().put();
    expect(router.match("/posts/1")).toEqual({
      params: { id: "1" },
      methods: ["GET", "PUT"],
      name: "post",
      pattern: "/posts/:id",
    });
    expect(router.match(new URL("http://shop.test/posts"))).toBeNull();
    expect((await send(router, "/posts/1")).status).toBe(404);
  });

  test("a mount takes parameters, nests, and gets what is added afterwards", async () => {
    const [top, org, repos] = [new Router(), new Router(), new Router()];
    repos.route("/").get(says("list"));
    top.mount("/orgs/:org/", org.mount("repos", repos));
    repos.route("/:repo").get(says("repo"));
    repos.use("/secret", throws(new Forbidden()));
    top.route("/repos/secret").get(says("outside"));
    expect(await answer(top, "/orgs/acme/repos")).toBe("200 list acme");
    expect(await answer(top, "/orgs/acme/repos/shop")).toBe("200 repo acme shop");
    expect(await answer(top, "/orgs/acme/repos/secret")).toBe("403 Forbidden");
    expect(await answer(top, "/repos/secret")).toBe("200 outside");
    expect(top.routes[0].pattern.pathname).toBe("/orgs/:org/repos");
    expect(top.middlewares[0].pathPrefix).toBe("/orgs/:org/repos/secret");
  });
});

describe("middleware", () => {
  test("a prefix covers whole segments, however they are spelled", async () => {
    const router = new Router().use("/admin/", () => new Response("guarded"));
    router.route("/*").get(() => new Response("open"));
    for (const path of ["/admin", "/admin/x", "/%61dmin/x"]) expect(await answer(router, path)).toBe("200 guarded");
    expect(await answer(router, "/administrator")).toBe("200 open");
  });

  test("generators wrap the rest, and may change the request, the context and the response", async () => {
    const router = new Router();
    router.use(async function* (request, context) {
      context.trail = ["outer"];
      const response = yield new Request(request, { headers: { user: "ada" } });
      return new Response(`(${await response.text()})`, response);
    });
    router.use((_, { trail }) => void trail.push("plain"));
    router
      .route("/")
      .get((request, { trail }) => new Response(`${trail} ${request.headers.get("user")}`))
      .use(function* (_, { trail }) {
        trail.push("route");
        (yield).headers.set("after", "yes");
      });
    const response = await send(router, "/");
    expect([await response.text(), response.headers.get("after")]).toEqual(["(outer,plain,route ada)", "yes"]);
  });

  test("an error is thrown at each yield, and stands unless a response takes its place", async () => {
    const router = new Router();
    const catching = (recover) =>
      function* () {
        try {
          yield;
        } catch (error) {
          return recover(error);
        }
      };
    router.use(
      "/caught",
      catching((error) => new Response(error.name)),
    );
    router.use(catching(() => {}));
    router.use(throws(new Forbidden()));
    expect([await answer(router, "/caught"), await answer(router, "/")]).toEqual(["200 Forbidden", "403 Forbidden"]);
  });

  test("a second yield, a handler with no response and a middleware that is no function are named", async () => {
    const router = new Router().use("/twice", function* () {
      yield;
      yield;
    });
    router.route("/twice").get(says("once"));
    router.route("/nothing").get(() => {});
    for (const [path, text] of [
      ["/twice", "only once"],
      ["/nothing", "must return a Response"],
    ]) {
      expect((await send(router, path)).status).toBe(500);
      expect(logged.mock.lastCall[1].message).toContain(text);
    }
    expect(() => router.use("/a")).toThrow("A middleware is a function");
  });
});

test.each([
  [new NotFound("No such order"), "404 No such order", false],
  [new HTTPError(418), "418 Error 418", false],
  [new BadGateway("a private detail"), "502 Bad Gateway", true],
  [new BadGateway("Try later", { expose: true }), "502 Try later", true],
  [new Error("a private detail"), "500 Internal Server Error", true],
  [undefined, "500 Internal Server Error", true],
])("%s is answered with %s", async (error, expected, isLogged) => {
  logged.mockClear();
  expect(await answer(new Router().use(throws(error)), "/")).toBe(expected);
  expect(logged.mock.calls.length > 0).toBe(isLogged);
});

test("an HTTPError keeps its options, and refuses a status that is no error", () => {
  const error = new NotFound("Gone", { cause: "why", headers: { a: "b" }, order: 7 });
  expect(error).toMatchObject({ cause: "why", order: 7 });
  expect(error.toJSON()).toEqual({
    name: "NotFound",
    message: "Gone",
    status: 404,
    statusCode: 404,
    expose: true,
    headers: { a: "b" },
  });
  expect(() => new HTTPError(200)).toThrow(RangeError);
});

describe("cors", () => {
  const kept = new Response(null, { headers: { vary: "Cookie" } });
  const router = new Router().use(cors({ origin: ["https://a.test"], credentials: true, exposedHeaders: ["ETag"] }));
  router.route("/").get(() => kept);
  const seen = async (origin, path = "/", method = "GET") => {
    const { status, headers } = await send(router, path, { method, headers: origin ? { origin } : {} });
    return {
      status,
      ...Object.fromEntries([...headers].map(([name, value]) => [name.replace("access-control-", ""), value])),
    };
  };

  test("marks responses and errors for a listed origin alone, and always varies", async () => {
    const allowed = { "allow-origin": "https://a.test", "allow-credentials": "true", "expose-headers": "ETag" };
    expect(await seen("https://a.test")).toEqual({ status: 200, vary: "Cookie, Origin", ...allowed });
    expect(await seen("https://a.test", "/missing")).toMatchObject({ status: 404, ...allowed });
    for (const origin of ["https://a.test.evil.test", undefined]) {
      expect(await seen(origin)).toEqual({ status: 200, vary: "Cookie, Origin" });
    }
  });

  test("answers preflights", async () => {
    expect(await seen("https://a.test", "/", "OPTIONS")).toMatchObject({
      status: 204,
      "allow-headers": "Content-Type, Authorization",
      "max-age": "86400",
    });
    expect(await seen("https://b.test", "/", "OPTIONS")).toEqual({ status: 403, vary: "Origin" });
  });

  test("waits for a function's verdict, and refuses credentials for everyone", async () => {
    const response = await send(new Router().use(cors({ origin: async () => false })), "/", {
      headers: { origin: "https://a.test" },
    });
    expect(response.headers.has("access-control-allow-origin")).toBe(false);
    expect(() => cors({ credentials: true })).toThrow("List the origins");
  });
});

test("trailingSlash redirects only what would be a 404, and never to another host", async () => {
  const redirect = async (mode, ...request) => {
    const router = new Router().use(trailingSlash(mode));
    router.route("/kept/").get(says("kept"));
    const { status, headers } = await send(router, ...request);
    return `${status} ${headers.get("location")}`;
  };
  expect(await redirect("strip", "/a/?q")).toBe("301 http://shop.test/a?q");
  expect(await redirect("add", "/a", { method: "POST" })).toBe("308 http://shop.test/a/");
  expect(await redirect("strip", "//other.test/")).toBe("301 http://shop.test//other.test");
  expect([await redirect("strip", "/kept/"), await redirect("strip", "/")]).toEqual(["200 null", "404 null"]);
});
