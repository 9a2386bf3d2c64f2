/** The statement's keywords and punctuation, without its comments, strings and quoted names. */
export function skeleton(text: string): string {
  return text.replace(/'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--[^\n]*|\/\*.*?(\*\/|$)/gs, " ").trim();
}

export function isScript(text: string): boolean {
  return /;\s*[^\s;]/.test(skeleton(text));
}

/** Exact for SQLite, since D1 has no read-only connection. Postgres functions can write, so its drivers guard too. */
export function onlyReads(text: string): boolean {
  const words = skeleton(text);
  return (
    /^[(\s]*(select|with|values|table|show|explain)\b/i.test(words) &&
    !/\b(into|update|delete)\b/i.test(words) &&
    !isScript(text)
  );
}

/** Outside a transaction, SQLite takes a savepoint for the start of one. */
export function controlsTransaction(text: string, inside: boolean): boolean {
  const words = skeleton(text);
  return (
    /^(begin|start|commit|end|abort|rollback(?!.*\bto\b))\b/is.test(words) || (!inside && /^savepoint/i.test(words))
  );
}
