export const MASK = "[secret]";

// Masking a value as short as "1" or "on" would garble all output and protect nothing.
const SHORTEST_SECRET = 4;

function spellings(secret: string): string[] {
  const base64 = btoa(Array.from(new TextEncoder().encode(secret), (byte) => String.fromCharCode(byte)).join(""));
  const unpadded = base64.replace(/=+$/, "");
  return [
    secret,
    JSON.stringify(secret).slice(1, -1),
    encodeURIComponent(secret.toWellFormed()),
    base64,
    unpadded.replaceAll("+", "-").replaceAll("/", "_"),
    // Logs are masked line by line, and a key in PEM form has many lines.
    ...secret.split(/\r?\n/).filter((line) => line.length >= 16),
  ];
}

/** Masks known secrets in text: raw, JSON-escaped, URL-encoded or in base64. */
export class Redactor {
  #known: string[] = [];

  add(secret: string): void {
    if (secret.length < SHORTEST_SECRET) return;
    // Longest first, so that a secret which contains another is masked whole.
    this.#known = [...new Set([...this.#known, ...spellings(secret)])].sort((a, b) => b.length - a.length);
  }

  redact(text: string): string {
    return this.#known.reduce((masked, secret) => masked.replaceAll(secret, MASK), text);
  }
}
