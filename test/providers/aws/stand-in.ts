import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { TYPES } from "../../../providers/aws/resource-facts.ts";
import type { Account, StandInRules } from "../../support/stand-in/account.ts";

const find = ({ objects }: Account, type: string, key: string, value: unknown) =>
  objects.find((object) => object.type === type && object.values[key] === value);

function refuseWhileUsed(account: Account, types: string[], key: string, value: unknown) {
  const user = types.find((type) => find(account, type, key, value));
  if (user) throw new Error(`DeleteConflict: ${value} still has a ${user}`);
}

export const rules: StandInRules = {
  [TYPES.bucket]: {
    uniqueBy: ["bucket"],
    release({ contents = [], values }) {
      if (contents.length > 0 && !values.forceDestroy) throw new Error("BucketNotEmpty");
    },
  },
  [TYPES.table]: { uniqueBy: ["name", "region"] },
  [TYPES.logGroup]: { uniqueBy: ["name", "region"] },
  [TYPES.secret]: { uniqueBy: ["name", "region"], aliases: ({ values }) => [values.name] },
  [TYPES.schedule]: { uniqueBy: ["name", "region"], aliases: ({ values }) => [`default/${values.name}`] },
  [TYPES.functionUrl]: { uniqueBy: ["functionName", "region"] },
  [TYPES.permission]: {
    uniqueBy: ["function", "region", "statementId"],
    aliases: ({ values }) => [values.statementId],
  },
  [TYPES.user]: {
    uniqueBy: ["name"],
    release: ({ values }, account) =>
      refuseWhileUsed(account, [TYPES.accessKey, TYPES.userPolicy], "user", values.name),
  },
  [TYPES.role]: {
    uniqueBy: ["name"],
    release: ({ values }, account) => refuseWhileUsed(account, [TYPES.rolePolicy], "role", values.name),
  },
  [TYPES.function]: {
    uniqueBy: ["name", "region"],
    accept({ values }, account) {
      if (!find(account, TYPES.role, "arn", values.role)) throw new Error("The role cannot be assumed by Lambda.");
      const zip = readFileSync((values.code as { path: string }).path);
      if (createHash("sha256").update(zip).digest("base64") !== values.sourceCodeHash) {
        throw new Error("The archive is not the one that was hashed.");
      }
    },
  },
};
