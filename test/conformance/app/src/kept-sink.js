export const kept = [];

export const keptSink =
  ({ prefix }) =>
  ({ category, level, message }) =>
    kept.push(`${prefix} ${category.join(".")} ${level} ${message.join("")}`);
