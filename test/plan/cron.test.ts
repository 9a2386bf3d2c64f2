import { Cron } from "croner";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CronError, cronFields, parseCron } from "../../src/plan/cron.ts";

test.each([
  ["*/15 9-17 * JAN,jul fri-sun", "*/15 9-17 * 1,7 0,5,6"],
  ["@weekly", "0 0 * * 0"],
  ["0 0 1-31 * 7", "0 0 1-31 * 0"],
])("%s is %s", (text, fields) => expect(cronFields(parseCron(text)).join(" ")).toBe(fields));

test("Sunday can be 1", () => expect(cronFields(parseCron("0 0 * * sun,sat"), 1)[4]).toBe("1,7"));

test.each([
  "* * * * * *",
  "60 * * * *",
  "*/0 * * * *",
  "5/10 * * * *",
  "0 0 30 2 *",
  "0 0 */2 * mon",
  "0 0 L * *",
  "@reboot",
])("%s is refused", (text) => expect(() => parseCron(text)).toThrow(CronError));

function nextRun({ minutes, hours, daysOfMonth, months, daysOfWeek }, from) {
  for (const day = new Date(from); ; day.setUTCDate(day.getUTCDate() + 1)) {
    const matches = [daysOfMonth?.includes(day.getUTCDate()), daysOfWeek?.includes(day.getUTCDay())];
    if (months.includes(day.getUTCMonth() + 1) && (matches.includes(true) || !matches.includes(false))) {
      return new Date(day.getTime() + (hours[0] * 60 + minutes[0]) * 60_000);
    }
  }
}

function field(min, max, names = []) {
  const value = fc.constantFrom(...Array.from({ length: max - min + 1 }, (_, i) => `${min + i}`), ...names);
  const range = fc.oneof(
    fc.constant("*"),
    fc.tuple(value, value).map((ends) => ends.join("-")),
  );
  const stepped = fc.tuple(range, fc.integer({ min: 1, max: max + 1 })).map((parts) => parts.join("/"));
  const list = fc.array(fc.oneof(value, range, stepped), { minLength: 1, maxLength: 2 });
  return fc.oneof(fc.constant("*"), list.map(String));
}

test("what is accepted fires when croner fires it, and survives being written out", () => {
  const fields = fc.tuple(
    field(0, 59),
    field(0, 23),
    field(1, 31),
    field(1, 12, ["jan", "DEC"]),
    field(0, 7, ["sun", "MON", "sat"]),
  );
  const nicknames = fc.constantFrom("@hourly", "@daily", "@midnight", "@weekly", "@monthly", "@yearly", "@annually");
  const texts = fc.oneof({ arbitrary: fields.map((parts) => parts.join(" ")), weight: 20 }, nicknames);
  const property = fc.property(texts, fc.nat(1500), (text, days) => {
    let schedule: ReturnType<typeof parseCron>;
    try {
      schedule = parseCron(text);
    } catch (error) {
      fc.pre(!(error instanceof CronError));
      throw error;
    }
    const midnight = Date.UTC(2027, 0, 1 + days);
    expect(new Cron(text, { utcOffset: 0 }).nextRun(new Date(midnight - 1000))).toEqual(nextRun(schedule, midnight));
    expect(parseCron(cronFields(schedule).join(" "))).toEqual(schedule);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
