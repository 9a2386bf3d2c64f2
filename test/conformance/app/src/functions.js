import { markSchedule } from "./marks.js";
import { answerProbe } from "./observe.js";
import * as caches from "./probes/caches.js";
import * as databases from "./probes/databases.js";
import * as directories from "./probes/directories.js";
import * as httpCache from "./probes/http-cache.js";
import * as service from "./probes/service.js";
import { routes } from "./routes.js";

const probes = { ...caches, ...databases, ...directories, ...httpCache, ...service };
const pathOf = (request) => new URL(request.url).pathname;

export function onStart({ use, appData }) {
  appData.hooks = [...(appData.hooks ?? []), "onStart"];
  use(({ request }) => pathOf(request) === "/order/middleware" && new Response("middleware"));
  use((request, env) => pathOf(request) === "/order/arguments" && new Response(env.DIGITS));
  use(({ request }) => pathOf(request).startsWith("/order/") && new Response("fallback"), { fallback: true });
}

export function onFetch(ev) {
  const path = pathOf(ev.request);
  if (["/style/functions", "/order/middleware", "/order/entries", "/digits.txt"].includes(path)) {
    return new Response("functions");
  }
  return routes.get(path.split("/")[1])?.(ev, new URL(ev.request.url)) ?? answerProbe(probes, ev);
}

export const onSchedule = (ev) => markSchedule("functions", ev);
