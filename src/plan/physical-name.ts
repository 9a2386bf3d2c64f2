import { createHash } from "node:crypto";
import type { NameRule } from "../../providers/vendor.ts";
import type { StoreKind } from "./plan.ts";

export interface Identity {
  project: string;
  stack: string;
  kind: StoreKind | "service";
  /** For a store, the key that it was created under. */
  key: string;
  /** Only where names are global, as on S3. */
  account?: string;
}

const HASH_LENGTH = 10;

/** FROZEN: another result for the same identity would orphan every store that users have deployed. */
export function physicalName({ project, stack, kind, key, account }: Identity, rule: NameRule): string {
  const { maxLength, separator = "-" } = rule;
  if (maxLength < HASH_LENGTH + 2) throw new RangeError(`A physical name needs ${HASH_LENGTH + 2} characters.`);
  const tuple = account === undefined ? [project, stack, kind, key] : [project, stack, kind, key, account];
  const hash = createHash("sha256").update(JSON.stringify(tuple)).digest("hex").slice(0, HASH_LENGTH);
  const words = `${project} ${stack} ${key}`.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  const label = words
    .join(separator)
    .replace(/^(?![a-z])/, "w")
    .slice(0, maxLength - HASH_LENGTH - 1)
    .replace(/[-_]$/, "");
  return `${label}${separator}${hash}`;
}
