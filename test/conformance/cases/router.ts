import { deepStrictEqual as same } from "node:assert/strict";
import type { Feature } from "../client.ts";

export const router: Feature = {
  title: "`waybill/router`",
  cases: {
    async routes({ text }) {
      const answers = await Promise.all(["new", "nancy", "n%C3%A9"].map((name) => text(`/router/users/${name}`)));
      same(answers, ["a form", "nancy", "né"]);
    },
    async "errors and middleware"({ call }) {
      const headers = { origin: "https://other.example" };
      const taken = await call("/router/users/nancy", { method: "PUT", headers });
      same([taken.status, await taken.text()], [409, "taken"]);
      same(taken.headers.get("access-control-allow-origin"), headers.origin);
      const refused = await call("/router/users/nancy", { method: "DELETE" });
      same([refused.status, refused.headers.get("allow")], [405, "GET, HEAD, PUT"]);
    },
  },
};
