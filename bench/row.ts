/** One line of the table. */
export interface Result {
  measure: string;
  /** Waybill's own figure, and what it is compared with, with their units. */
  ours?: string;
  theirs?: string;
  ratio?: number;
  target?: { atMost: number } | { atLeast: number };
  /** For a target that is not a ratio. */
  verdict?: { target: string; met: boolean };
}

export interface Run {
  /** Empty, and deleted afterwards. */
  folder: string;
  /** How many rounds to run, given the number that suits the measure. */
  rounds(usual: number): number;
}

export type Row = (run: Run) => Promise<Result[]>;

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] as number) + (sorted[sorted.length >> 1] as number)) / 2;
}

/** Runs each contender once to warm its caches, then once a round, each round starting with another. */
export async function interleave<Name extends string, Sample>(
  rounds: number,
  contenders: Record<Name, () => Promise<Sample>>,
): Promise<Record<Name, Sample[]>> {
  const names = Object.keys(contenders) as Name[];
  const samples = Object.fromEntries(names.map((name) => [name, [] as Sample[]])) as Record<Name, Sample[]>;
  for (const name of names) await contenders[name]();
  for (let round = 0; round < rounds; round++) {
    const first = round % names.length;
    for (const name of [...names.slice(first), ...names.slice(0, first)]) samples[name].push(await contenders[name]());
  }
  return samples;
}

export const withUnit = (value: number, unit: string): string => `${Math.round(value).toLocaleString("en")} ${unit}`;

/** The median of the rounds' ratios, which drifts less with the machine's load than the ratio of two medians. */
export function compared(measure: string, ours: number[], theirs: number[], atMost: number, unit = "ms"): Result {
  return {
    measure,
    ours: withUnit(median(ours), unit),
    theirs: withUnit(median(theirs), unit),
    ratio: median(ours.map((sample, round) => sample / (theirs[round] as number))),
    target: { atMost },
  };
}
