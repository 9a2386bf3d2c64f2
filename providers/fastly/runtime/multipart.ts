const CLOSING = 0x2d;
const ESCAPES: Record<string, string> = { "%0A": "\n", "%0D": "\r", "%22": '"' };

const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
const decode = (bytes: Uint8Array): string => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);

function malformed(): never {
  throw new TypeError("The body is not valid multipart/form-data.");
}

function find(bytes: Uint8Array, wanted: Uint8Array, from: number): number {
  const first = wanted[0] as number;
  for (let at = bytes.indexOf(first, from); at >= 0; at = bytes.indexOf(first, at + 1)) {
    if (wanted.every((byte, index) => bytes[at + index] === byte)) return at;
  }
  return malformed();
}

function parameters(header: string): Map<string, string> {
  const found = [...header.matchAll(/;\s*([\w*-]+)=(?:"([^"]*)"|([^\s;]*))/g)];
  return new Map(found.map(([, name = "", quoted, bare = ""]) => [name.toLowerCase(), quoted ?? bare]));
}

function appendPart(form: FormData, head: string, body: Uint8Array<ArrayBuffer>): void {
  const disposition = parameters(/^content-disposition:(.*)/im.exec(head)?.[1] ?? "");
  const [name = malformed(), filename] = ["name", "filename"].map((key) =>
    disposition.get(key)?.replace(/%(0A|0D|22)/g, (code) => ESCAPES[code] as string),
  );
  const type = /^content-type:(.*)/im.exec(head)?.[1]?.trim() ?? "text/plain";
  form.append(name, filename === undefined ? decode(body) : new File([body], filename, { type }));
}

export function parseMultipart(bytes: Uint8Array<ArrayBuffer>, contentType: string): FormData {
  const boundary = parameters(contentType).get("boundary") || malformed();
  const [opening, delimiter, blankLine] = [encode(`--${boundary}`), encode(`\r\n--${boundary}`), encode("\r\n\r\n")];
  const form = new FormData();
  for (let at = find(bytes, opening, 0) + opening.length; bytes[at] !== CLOSING; ) {
    const start = find(bytes, blankLine, at) + blankLine.length;
    const end = find(bytes, delimiter, start);
    appendPart(form, decode(bytes.subarray(at, start)), bytes.slice(start, end));
    at = end + delimiter.length;
  }
  return form;
}
