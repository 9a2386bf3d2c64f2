/** Header fields by lower-case name. A stored response has no `Set-Cookie`, so one value a name is enough. */
export type Fields = Record<string, string>;

/** The value of a request's header. */
export type HeaderReader = (name: string) => string | null;

/** A lazily built request may offer this method, to rule a header out without building its `Headers`. */
const HAS_HEADER = Symbol.for("waybill.hasHeader");

const HOP_BY_HOP = [
  "connection",
  "keep-alive",
  "proxy-authenticate",
  "proxy-authentication-info",
  "proxy-authorization",
  "proxy-connection",
  "te",
  "transfer-encoding",
  "upgrade",
];

export function headerReader(request: Request & { [HAS_HEADER]?(name: string): boolean }): HeaderReader {
  return (name) => (request[HAS_HEADER]?.(name) === false ? null : request.headers.get(name));
}

/** The tokens of a list such as `Vary`, in lower case. */
export function namesIn(list: string | null | undefined): string[] {
  return list?.toLowerCase().match(/[\w!#$%&'*+.^`|~-]+/g) ?? [];
}

/** A copy, less the fields that describe one connection (RFC 9111, 3.1). */
export function endToEnd(headers: Headers): Headers {
  const copy = new Headers(headers);
  for (const name of [...namesIn(headers.get("connection")), ...HOP_BY_HOP]) copy.delete(name);
  return copy;
}

const MONTHS = "janfebmaraprmayjunjulaugsepoctnovdec";
const DATE_FORMS = [
  /^[a-z]{3}, (?<day>\d\d) (?<month>[a-z]{3}) (?<year>\d{4}) (?<time>\d\d:\d\d:\d\d) gmt$/,
  /^[a-z]{6,9}, (?<day>\d\d)-(?<month>[a-z]{3})-(?<year>\d\d) (?<time>\d\d:\d\d:\d\d) gmt$/,
  /^[a-z]{3} (?<month>[a-z]{3}) (?<day>[ \d]\d) (?<time>\d\d:\d\d:\d\d) (?<year>\d{4})$/,
];

/** One of the three forms of RFC 9110, 5.6.7, in epoch milliseconds. `Date.parse` would take even "0" for a date. */
export function parseDate(text: string | null | undefined, now: number): number | undefined {
  const parts = text && DATE_FORMS.map((form) => form.exec(text.toLowerCase())?.groups).find(Boolean);
  if (!parts) return undefined;
  const { day, month, year, time } = parts as Record<"day" | "month" | "year" | "time", string>;
  const monthIndex = MONTHS.indexOf(month) / 3;
  if (!Number.isInteger(monthIndex)) return undefined;
  const latest = new Date(now).getUTCFullYear() + 50;
  const fullYear = year.length === 2 ? latest - ((latest - Number(year)) % 100) : Number(year);
  return Date.UTC(fullYear, monthIndex, Number(day), ...time.split(":").map(Number));
}
