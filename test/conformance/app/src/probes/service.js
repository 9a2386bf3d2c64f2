import { config } from "waybill:config";
import script from "../client.js" with { assetBase: "/assets" };
import { kept } from "../kept-sink.js";
import logo from "../logo.svg" with { assetBase: "/assets" };
import { mark, marks } from "../marks.js";
import { sha256 } from "../observe.js";

export const hooks = ({ appData }) => appData.hooks;
export const variables = ({ env }) => [env.GREETING, env.DIGITS];
export const secret = ({ env }) => sha256(new TextEncoder().encode(env.SECRET));
export const settings = ({ platform }) => ({ ...config, samePlatform: config.platform === platform });
export const imports = (ev) => ev.imports;
export const hashedAssets = () => ({ logo, script });
export const addMark = (_, { id }) => mark(id);
export const readMarks = (_, { id }) => marks(id);

export const files = async ({ fs }) => [
  JSON.parse(fs.readFileSync("conf/theme.json", "utf8")),
  (await fs.promises.readFile("conf/theme.json")) instanceof Uint8Array,
  fs.existsSync("waybill.yaml"),
];

export async function localFetch(ev) {
  const echoed = await ev.localFetch("/echo", { method: "POST", body: "there and back" });
  return [await echoed.text(), await (await ev.localFetch("/style/listeners")).text()];
}

export function logging(_, { id }) {
  loggers.get(["app", "loud"]).debug("debug {id}", { id });
  loggers.get(["app", "quiet"]).info("info {id}", { id });
  loggers.get(["app", "quiet"]).error("error {id}", { id });
  return kept.splice(0);
}

export function urlPattern() {
  const pattern = new URLPattern({ pathname: "/books/:id(\\d+)" });
  return [pattern.exec("https://a.example/books/42").pathname.groups.id, pattern.test("https://a.example/books/x")];
}

export async function fillForReader({ env }, { id }) {
  const writable = await (await env.files.getFileHandle(id, { create: true })).createWritable();
  await writable.write("from a file");
  await Promise.all([writable.close(), env.kv.put(id, new Response("from a cache")), mark(id, "from a row")]);
}
