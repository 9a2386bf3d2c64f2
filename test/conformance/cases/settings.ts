import { deepStrictEqual as same } from "node:assert/strict";
import { createHash } from "node:crypto";
import type { Feature } from "../client.ts";
import { conformanceSecrets } from "../secrets.ts";

export const settings: Feature = {
  title: "Variables, secrets, `waybill:config`",
  cases: {
    async variables({ probe }) {
      same(await probe("variables"), ['héllo "wörld" $5', "012345"]);
    },
    async secrets({ probe }) {
      same(await probe("secret"), createHash("sha256").update(conformanceSecrets.SECRET).digest("hex"));
    },
    async config({ probe }) {
      const { project, service, env, stores, samePlatform } = await probe("settings");
      same([project, service, samePlatform], ["conformance", "web", true]);
      same(env, { DIGITS: "012345", GREETING: 'héllo "wörld" $5' });
      same(stores.redis, { kind: "cache", type: "redis", access: "write" });
    },
  },
};

export const bundle: Feature = {
  title: "`files`, `imports`, loggers, `URLPattern`, custom drivers",
  cases: {
    async files({ probe }) {
      same(await probe("files"), [{ colour: "grün" }, true, false]);
    },
    async imports({ probe }) {
      same(await probe("imports"), {
        chosen: "the default export",
        named: "a named export",
        renamed: "a named export",
      });
    },
    async loggers({ id, probe }) {
      same(await probe("logging"), [`kept: app.loud debug debug ${id}`, `kept: app.quiet error error ${id}`]);
    },
    async URLPattern({ probe }) {
      same(await probe("urlPattern"), ["42", false]);
    },
    async "custom drivers"({ probe }) {
      same(await probe("customDriver"), ["kept", "mine"]);
    },
  },
};
