import assert, { deepStrictEqual as same } from "node:assert/strict";
import type { Feature } from "../client.ts";

export const handlers: Feature = {
  title: "Three handler styles, start hooks, middleware",
  cases: {
    async styles({ text }) {
      const answers = await Promise.all(["functions", "listeners", "object"].map((style) => text(`/style/${style}`)));
      same(answers, ["functions", "listeners", "object 012345"]);
    },
    async "start hooks"({ probe }) {
      same(await probe("hooks"), ["onStart", "install", "activate"]);
    },
    async order({ text, call }) {
      const steps = ["middleware", "arguments", "entries", "other"];
      same(await Promise.all(steps.map((step) => text(`/order/${step}`))), [
        "middleware",
        "012345",
        "functions",
        "fallback",
      ]);
      same((await call("/nothing")).status, 404);
    },
    async "build id"({ text }) {
      assert.match(await text("/__waybill/build"), /^[0-9a-f]{8,}$/);
    },
    async localFetch({ probe }) {
      same(await probe("localFetch"), ["there and back", "listeners"]);
    },
  },
};

export const waitUntil: Feature = {
  title: "`waitUntil`",
  cases: {
    async "work is finished"({ id, text, probe, eventually }) {
      await Promise.all([text(`/later?id=${id}`), text(`/style/object/later?id=${id}`)]);
      await eventually(async () => same((await probe("readMarks")).sort(), ["ctx", "event"]));
    },
  },
};

export const cron: Feature = {
  title: "Schedules",
  cases: {
    async "every style runs"({ fire, probe, eventually }) {
      const marks = async () => (await probe("readMarks", { id: "schedule" })).map((note) => JSON.parse(note));
      const stylesIn = (list) =>
        ["functions", "listeners", "object"].map((name) => list.filter(({ style }) => style === name).length);
      // With no way to fire it, a run of the platform's own counts.
      const before = fire ? stylesIn(await marks()) : [0, 0, 0];
      await fire?.();
      await eventually(async () => {
        const ran = stylesIn(await marks()).map((count, index) => count > before[index]);
        same(
          ran,
          [true, true, true],
          "The schedule has not run in every style. On its own, it fires every five minutes.",
        );
      });
      const all = await marks();
      same([...new Set(all.map((mark) => mark.cron))], ["*/5 * * * *"]);
      const age = Date.now() - Math.max(...all.map((mark) => mark.scheduledTime));
      assert.ok(Math.abs(age) < 15 * 60_000, `The last scheduledTime is ${age} ms ago.`);
    },
  },
};

const visitors = (id: string) => Array.from({ length: 6 }, (_, index) => `${id}-${index}`);

export const scope: Feature = {
  title: "`cookieStore`, `AsyncContext`, relative `fetch`",
  cases: {
    async cookieStore({ id, call }) {
      const visit = async (who: string) => {
        const response = await call("/probe/cookies", { headers: { cookie: `who=${who}; old=1` } });
        same(await response.json(), { seen: [`who=${who}`, `seen=${who}`] });
        same(
          response.headers.getSetCookie().map((cookie) => cookie.split(";")[0]),
          [`seen=${who}`, "old="],
        );
      };
      await Promise.all(visitors(id).map(visit));
    },
    async AsyncContext({ id, probe }) {
      const visit = async (who: string) =>
        same(await probe("asyncContext", { id: who }), ["nobody", who, who, "nobody"]);
      await Promise.all(visitors(id).map(visit));
    },
    async "relative fetch"({ probe }) {
      same(await probe("relativeFetch"), "listeners");
    },
  },
};
