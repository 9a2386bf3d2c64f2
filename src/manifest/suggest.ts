/** Edits from `a` to `b`, where swapping two neighbours is one edit. */
function distance(a: string, b: string): number {
  let older: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, index) => index);
  const cell = (row: number[], index: number): number => row[index] ?? Number.POSITIVE_INFINITY;
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? cell(older, j - 2) + 1 : i + j;
      row[j] = Math.min(
        cell(last, j) + 1,
        cell(row, j - 1) + 1,
        cell(last, j - 1) + Number(a[i - 1] !== b[j - 1]),
        swap,
      );
    }
    [older, last] = [last, row];
  }
  return cell(last, b.length);
}

/** The fix for a word that should have been one of `choices`. */
export function suggest(word: string, choices: readonly string[], whenNone = "Remove it."): string {
  const written = word.slice(0, 120).toLowerCase();
  const [closest] = choices
    .map((choice) => {
      const lower = choice.toLowerCase();
      const isPrefix =
        Math.min(written.length, lower.length) > 2 && (lower.startsWith(written) || written.startsWith(lower));
      return { choice, edits: distance(written, lower), isPrefix };
    })
    .filter(({ edits, isPrefix }) => isPrefix || edits <= Math.max(1, Math.floor(written.length / 3)))
    .sort((a, b) => a.edits - b.edits);
  if (closest) return `Did you mean "${closest.choice}"?`;
  return choices.length > 0 ? `Use one of: ${choices.join(", ")}.` : whenNone;
}
