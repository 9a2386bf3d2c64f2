export const labels = new Set();

export function customCache({ settings }) {
  labels.add(settings.label);
  const values = new Map();
  return {
    get: (key) => values.get(key),
    set: (key, value) => void values.set(key, value),
    delete: (key) => void values.delete(key),
    list: (prefix) => ({ keys: [...values.keys()].filter((key) => key.startsWith(prefix)) }),
  };
}
