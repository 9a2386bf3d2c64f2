import { markSchedule } from "./marks.js";
import { sleep } from "./observe.js";

self.addEventListener("install", (event) => event.waitUntil(sleep(5).then(() => event.appData.hooks.push("install"))));
self.addEventListener("activate", (event) => event.appData.hooks.push("activate"));
self.addEventListener("scheduled", (event) => event.waitUntil(markSchedule("listeners", event)));

self.addEventListener("fetch", (event) => {
  if (["/style/listeners", "/order/entries"].includes(new URL(event.request.url).pathname)) {
    event.respondWith(Promise.resolve(new Response("listeners")));
  }
});
