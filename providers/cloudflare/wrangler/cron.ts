const WEEKDAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];
const FIELD_ENDS = ["59", "23", "31", "12", "sat"];

/** A Cloudflare trigger in crontab form. There, Sunday is 1, and `5/10` runs from 5 to the field's end. */
export function crontabOf(trigger: string): string {
  const fields = trigger.trim().split(/\s+/);
  // A day that Cloudflare does not have must not pass as a crontab's Sunday.
  const dayName = (day: string): string => WEEKDAYS[Number(day) - 1] ?? `day${day}`;
  return fields
    .map((field, index) => (index === 4 ? field.replace(/(?<![/#\d])\d+(?![\dL#])/gi, dayName) : field))
    .map((field, index) => field.replace(/(?<=^|,)\w+(?=\/)/g, (from) => `${from}-${FIELD_ENDS[index]}`))
    .join(" ");
}
