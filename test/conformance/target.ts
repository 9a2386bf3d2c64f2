import { readdirSync } from "node:fs";
import { join } from "node:path";
import { type ClientOptions, createClient } from "./client.ts";
import { features } from "./features.ts";

/** The default export of `targets/<stack>.ts`. Its text goes into docs/targets.md. */
export interface TargetRecord {
  /** What the suite runs against. */
  verified: string;
  /** Reasons, by `feature` or `feature: case`. These still run, and must fail. */
  cannot?: Record<string, string>;
  /** As `cannot`, for what would hang, pass by luck, or cannot be shown off the platform. They run only live. */
  untried?: Record<string, string>;
}

const FAILURE_PATIENCE_MS = 1500;

export const recordedStacks = () =>
  readdirSync(join(import.meta.dirname, "targets")).map((file) => file.replace(/\.ts$/, ""));

export const loadRecord = async (stack: string): Promise<TargetRecord> =>
  (await import(join(import.meta.dirname, "targets", `${stack}.ts`))).default;

/** Every case, with what the target's record says of it. */
export function casesFor({ cannot = {}, untried = {} }: TargetRecord) {
  const cases = Object.entries(features).flatMap(([feature, { cases }]) =>
    Object.entries(cases).map(([title, check]) => {
      const name = `${feature}: ${title}`;
      const excuse = cannot[name] ?? cannot[feature];
      async function run(options: ClientOptions) {
        if (!excuse) return check(createClient(options));
        const passed = await check(createClient({ ...options, patience: FAILURE_PATIENCE_MS })).then(
          () => true,
          () => false,
        );
        if (passed) throw new Error(`"${name}" passes, but the target's record says: ${excuse}`);
      }
      return { feature, name, run, cannot: excuse, untried: untried[name] ?? untried[feature] };
    }),
  );
  for (const listed of Object.keys({ ...cannot, ...untried })) {
    if (!cases.some(({ feature, name }) => [feature, name].includes(listed))) {
      throw new Error(
        `There is no feature or case "${listed}". There are:\n${cases.map(({ name }) => name).join("\n")}`,
      );
    }
  }
  return cases;
}
