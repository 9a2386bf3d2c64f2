import { WaybillError } from "../errors.ts";

/** The values at which a schedule fires, in UTC and ascending. */
export interface Schedule {
  minutes: number[];
  hours: number[];
  /** Absent for `*`. Where both kinds of day are given, a day that matches either one fires. */
  daysOfMonth?: number[];
  months: number[];
  /** 0 is Sunday. Absent for `*`. */
  daysOfWeek?: number[];
}

export class CronError extends WaybillError {
  override name = "CronError";
  readonly problem: string;
  readonly fix: string;

  constructor(problem: string, fix: string) {
    super(problem, fix);
    this.problem = problem;
    this.fix = fix;
  }
}

interface Field {
  label: string;
  min: number;
  max: number;
  names?: string[];
}

const MINUTE: Field = { label: "minute", min: 0, max: 59 };
const HOUR: Field = { label: "hour", min: 0, max: 23 };
const DAY: Field = { label: "day of the month", min: 1, max: 31 };
const MONTH: Field = {
  label: "month",
  min: 1,
  max: 12,
  names: "jan feb mar apr may jun jul aug sep oct nov dec".split(" "),
};
const WEEKDAY: Field = { label: "day of the week", min: 0, max: 7, names: "sun mon tue wed thu fri sat".split(" ") };
const LONGEST_MONTHS = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

const NICKNAMES = new Map([
  ["@hourly", "0 * * * *"],
  ["@daily", "0 0 * * *"],
  ["@midnight", "0 0 * * *"],
  ["@weekly", "0 0 * * 0"],
  ["@monthly", "0 0 1 * *"],
  ["@yearly", "0 0 1 1 *"],
  ["@annually", "0 0 1 1 *"],
]);

const ascending = (values: number[]): number[] => [...new Set(values)].sort((a, b) => a - b);

function parseValue(word: string, { label, min, max, names }: Field): number {
  const value = /^\d+$/.test(word) ? Number(word) : (names?.indexOf(word) ?? -1) + min;
  if (value >= min && value <= max) return value;
  const byName = names ? `, or ${names[0]} to ${names.at(-1)}` : "";
  throw new CronError(`"${word}" is not a valid ${label}.`, `Use ${min} to ${max}${byName}.`);
}

function parseRange(text: string, field: Field): number[] {
  const [, star, from, to, every] = /^(?:(\*)|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(text) ?? [];
  const invalid = `"${text}" is not a valid ${field.label}.`;
  if (!star && !from) throw new CronError(invalid, "Use *, a value, a range (1-5), a step (*/5) or a list of them.");
  if (from && !to && every) throw new CronError(invalid, `A step needs a range: ${from}-${field.max}/${every}`);
  const first = from ? parseValue(from, field) : field.min;
  let last = from ? parseValue(to ?? from, field) : field.max;
  if (to === "sun") last = 7;
  if (first > last) throw new CronError(invalid, "A range runs upwards. Split it in two, with a comma between.");
  if (to === "sun" && first === 0) throw new CronError(invalid, "Write sun for Sunday, or * for every day.");
  const step = Number(every ?? 1);
  const longest = field === WEEKDAY ? 7 : field.max - field.min + 1;
  if (step < 1 || step > longest) throw new CronError(invalid, `Use a step from 1 to ${longest}.`);
  return Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => first + index * step);
}

function parseField(text: string, field: Field): number[] {
  const ranges = text.split(",");
  if (ranges.length > 1 && ranges.includes("*")) throw new CronError(`"${text}" lists * with more.`, "Write * alone.");
  return ascending(ranges.flatMap((range) => parseRange(range, field)));
}

/** Throws a CronError for a schedule that is malformed, never fires, or means different things to different crons. */
export function parseCron(text: string): Schedule {
  const written = text.trim().toLowerCase();
  const fields = (NICKNAMES.get(written) ?? written).split(/\s+/);
  if (fields.length !== 5) {
    throw new CronError(
      `"${text}" is not a schedule.`,
      `Write five fields (minute, hour, day of the month, month, day of the week), or one of ${[...NICKNAMES.keys()].join(", ")}.`,
    );
  }
  const [minute, hour, day, month, weekday] = fields as [string, string, string, string, string];
  const schedule: Schedule = {
    minutes: parseField(minute, MINUTE),
    hours: parseField(hour, HOUR),
    months: parseField(month, MONTH),
  };
  if (day !== "*") schedule.daysOfMonth = parseField(day, DAY);
  if (weekday !== "*") schedule.daysOfWeek = ascending(parseField(weekday, WEEKDAY).map((value) => value % 7));

  const { daysOfMonth, daysOfWeek, months } = schedule;
  if (daysOfMonth && daysOfWeek && (day.startsWith("*") || weekday.startsWith("*"))) {
    throw new CronError(
      `"${text}" is ambiguous: some crons need both of its day fields to match, and others either one.`,
      "Write * in one of the two, or a range in place of the * before the step.",
    );
  }
  const firstDay = daysOfMonth?.[0] ?? 1;
  if (!daysOfWeek && months.every((value) => firstDay > (LONGEST_MONTHS[value - 1] ?? 0))) {
    throw new CronError(`"${text}" never fires: its months have no day ${firstDay}.`, "Change the day or the month.");
  }
  return schedule;
}

function formatField(values: number[] | undefined, { min, max }: Pick<Field, "min" | "max">): string {
  if (!values) return "*";
  const [first = min, second = first] = values;
  const step = second - first;
  if (values.length < 3 || !values.every((value, index) => value === first + index * step)) return values.join(",");
  const last = values.at(-1) ?? first;
  const range = first === min && last + step > max ? "*" : `${first}-${last}`;
  return step === 1 ? range : `${range}/${step}`;
}

/** The five fields in numbers alone. @param sunday The platform's number for Sunday. */
export function cronFields(schedule: Schedule, sunday: 0 | 1 = 0): [string, string, string, string, string] {
  // A day field that was given never becomes "*", which would change how it combines with the other.
  const noStar = { min: -1, max: Number.POSITIVE_INFINITY };
  return [
    formatField(schedule.minutes, MINUTE),
    formatField(schedule.hours, HOUR),
    formatField(schedule.daysOfMonth, noStar),
    formatField(schedule.months, MONTH),
    formatField(
      schedule.daysOfWeek?.map((day) => day + sunday),
      noStar,
    ),
  ];
}
