import { rmSync } from "node:fs";
import { join } from "node:path";
import { appOfSize, PROD } from "../apps.ts";
import { run, waybill } from "../commands.ts";
import { compared, interleave, type Result, type Row } from "../row.ts";
import { standInCloud } from "../stand-in-cloud.ts";

interface Cost {
  milliseconds: number;
  /** The peak of the largest process, whether Waybill's, the engine's or esbuild's. */
  mebibytes: number;
}

/** Nothing is deployed, so the preview is of a first `up`. Needs GNU time. */
export const scale: Row = async ({ folder, rounds }) => {
  await using cloud = await standInCloud(folder);
  const [usual, large] = [appOfSize(join(folder, "usual"), 5), appOfSize(join(folder, "large"), 50)];
  const results: Result[] = [];

  for (const name of ["validate", "build", "preview"]) {
    const cost = (root: string) => async (): Promise<Cost> => {
      if (name === "build") rmSync(join(root, ".waybill/build"), { recursive: true, force: true });
      const command = waybill(root, [name, ...PROD], cloud.sealedEnv);
      const { milliseconds, output } = await run({ ...command, argv: ["time", "-f", "peak %M KiB", ...command.argv] });
      return { milliseconds, mebibytes: Number(/peak (\d+) KiB/.exec(output)?.[1]) / 1024 };
    };
    const costs = await interleave(rounds(name === "validate" ? 5 : 1), { usual: cost(usual), large: cost(large) });
    const result = (what: string, key: keyof Cost, unit: string): Result =>
      compared(
        `\`${name}\` of 10 times the usual app: ${what}`,
        costs.large.map((sample) => sample[key]),
        costs.usual.map((sample) => sample[key]),
        10,
        unit,
      );
    results.push(result("time", "milliseconds", "ms"), result("peak memory", "mebibytes", "MiB"));
  }
  return results;
};
