import { type HeaderReader, namesIn } from "./fields.ts";

/** Lists in which case and spacing mean nothing, and weights give the preference (RFC 9110, 12.5). */
const WEIGHTED_LISTS = ["accept-charset", "accept-encoding", "accept-language"];

/** The names in a `Vary`, in one canonical string. */
export function varyList(vary: string | null | undefined): string {
  return [...new Set(namesIn(vary))].sort().join();
}

function normalised(name: string, value: string | null): string | null {
  if (value === null || !WEIGHTED_LISTS.includes(name)) return value;
  const members = value.toLowerCase().split(",");
  return members
    .map((member) => member.replace(/\s/g, ""))
    .filter(Boolean)
    .sort()
    .join();
}

/** Equal for two requests exactly when a response with this list suits both (RFC 9111, 4.1). */
export function variantOf(list: string, header: HeaderReader): string {
  return list && JSON.stringify(list.split(",").map((name) => [name, normalised(name, header(name))]));
}
