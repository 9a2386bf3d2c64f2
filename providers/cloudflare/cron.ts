import { cronFields, parseCron } from "../../src/plan/cron.ts";

const WEEKDAYS = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];

/** Cloudflare counts Sunday as 1, where a crontab has 0. Names mean the same to both, and to whoever reads them. */
export function cloudflareCron(crontab: string): string {
  const schedule = parseCron(crontab);
  const weekdays = schedule.daysOfWeek?.map((day) => WEEKDAYS[day]).join(",") ?? "*";
  return [...cronFields(schedule).slice(0, 4), weekdays].join(" ");
}
