import { mark, markSchedule } from "./marks.js";
import { sleep } from "./observe.js";

export default {
  fetch(request, env, ctx) {
    const { pathname, searchParams } = new URL(request.url);
    if (pathname === "/style/object") return new Response(`object ${env.DIGITS}`);
    if (pathname === "/style/object/later") {
      ctx.waitUntil(sleep(50).then(() => mark(searchParams.get("id"), "ctx")));
      return new Response("accepted", { status: 202 });
    }
  },
  scheduled: (event) => markSchedule("object", event),
};
