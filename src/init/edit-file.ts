import { decodeText, encodingOf } from "../manifest/decode.ts";

/** A file's bytes after an edit of its text, in the encoding and with the line endings that it had. */
export function editContent(content: Buffer, label: string, edit: (text: string) => string): Buffer {
  const text = decodeText(content, label);
  const edited = edit(text);
  if (edited === text) return content;
  const encoding = encodingOf(content);
  const original = new TextDecoder(encoding, { ignoreBOM: true }).decode(content);
  const mark = original.startsWith("\uFEFF") ? "\uFEFF" : "";
  const restored = mark + edited.replaceAll("\n", /\r\n?|\n/.exec(original)?.[0] ?? "\n");
  if (encoding === "utf-8") return Buffer.from(restored);
  const bytes = Buffer.from(restored, "utf16le");
  return encoding === "utf-16be" ? bytes.swap16() : bytes;
}
