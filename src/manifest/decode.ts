import { ManifestError, positionOf } from "./problems.ts";

export function encodingOf([first, second]: Uint8Array): string {
  // With no byte-order mark, UTF-16 shows in the zero half of its first character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

function refuse(file: string, text: string, offset: number): never {
  const message = "This is not UTF-8 or UTF-16 text.";
  throw new ManifestError([{ file, ...positionOf(text, offset), message, fix: "Save the file as UTF-8." }]);
}

function decodeBytes(bytes: Uint8Array, file: string): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes);
    return refuse(file, lossy, lossy.indexOf("\uFFFD"));
  }
}

/** A file's text with no byte-order mark, and `\n` between lines. A legacy code page is refused, not guessed. */
export function decodeText(content: Uint8Array | string, file: string): string {
  const decoded = typeof content === "string" ? content : decodeBytes(content, file);
  const text = decoded.replace(/^\uFEFF+/, "").replace(/\r+\n|\r/g, "\n");
  return text.includes("\0") ? refuse(file, text, text.indexOf("\0")) : text;
}
