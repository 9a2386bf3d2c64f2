import { mapStrings } from "../manifest/data.ts";
import { replaceUrlPasswords } from "../manifest/url-passwords.ts";
import { MASK } from "../runtime/redactor.ts";
import { type Plan, storesOf } from "./plan.ts";

const SECRET_OPTION = /password|secret|token|api_?key/i;

/** Drivers' and sinks' options have no schema, so their names are all there is to go by. */
function isSecretOption(path: (string | number)[]): boolean {
  return path[0] !== "services" && path.indexOf("options", 2) > 0 && SECRET_OPTION.test(String(path.at(-1)));
}

/** A copy that is safe to print: without stores' URLs, or the password of any other URL. */
export function maskPlan(plan: Plan): Plan {
  return mapStrings(plan, (text, path) => {
    const isStoreUrl = path[0] !== "services" && path.length === 3 && path[2] === "url";
    return isStoreUrl || isSecretOption(path) ? MASK : replaceUrlPasswords(text, () => MASK);
  }) as Plan;
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** What `maskPlan` hides, for the redactor. */
export function planSecrets(plan: Plan): string[] {
  // A URL that is still "$NAME" has no value to hide.
  const secrets = new Set(storesOf(plan).flatMap(({ url }) => (url?.includes("://") ? [url] : [])));
  mapStrings(plan, (text, path) => {
    if (isSecretOption(path)) secrets.add(text);
    replaceUrlPasswords(text, (password) => {
      secrets.add(password).add(percentDecoded(password));
      return MASK;
    });
  });
  return [...secrets];
}
