import { answerProbe, sleep } from "./observe.js";

const visitor = new AsyncContext.Variable({ defaultValue: "nobody" });

const probes = {
  async cookies() {
    await sleep(10);
    const who = await cookieStore.get("who");
    await cookieStore.set("seen", who.value);
    await cookieStore.delete("old");
    return cookieStore.getAll().then((all) => all.map(({ name, value }) => `${name}=${value}`));
  },

  async asyncContext(_, { id }) {
    const before = visitor.get();
    const inside = await visitor.run(id, async () => {
      await sleep(20);
      const afterAwait = visitor.get();
      return [afterAwait, await new Promise((resolve) => setTimeout(() => resolve(visitor.get()), 5))];
    });
    return [before, ...inside, visitor.get()];
  },

  relativeFetch: async () => (await fetch("/style/listeners")).text(),
};

export const onFetch = (ev) => answerProbe(probes, ev);
