import { cronFields, parseCron } from "../../src/plan/cron.ts";

const WEEKDAYS = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];

export interface AwsSchedule {
  expression: string;
  /** Days of the month on which the other half of the pair fires. */
  unlessDays?: number[];
}

/** EventBridge takes days of the month or of the week, never both, so a schedule that has both becomes two. */
export function awsSchedules(text: string): AwsSchedule[] {
  const schedule = parseCron(text);
  const { daysOfMonth, daysOfWeek } = schedule;
  const [minute, hour, day, month] = cronFields(schedule).map((field, index) =>
    field.replace("*/", index < 2 ? "0/" : "1/"),
  );
  const on = (days: string | undefined, weekdays: string): string =>
    `cron(${minute} ${hour} ${days} ${month} ${weekdays} *)`;
  const byDate = { expression: on(day, "?") };
  if (!daysOfWeek) return [byDate];
  const expression = on("?", daysOfWeek.map((weekday) => WEEKDAYS[weekday]).join(","));
  return daysOfMonth ? [byDate, { expression, unlessDays: daysOfMonth }] : [{ expression }];
}
