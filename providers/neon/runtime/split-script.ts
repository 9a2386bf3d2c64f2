const TOKEN =
  /(--.*|\/\*[\s\S]*?\*\/)|e'(?:\\[\s\S]|''|[^'\\])*'|'[^']*'|"[^"]*"|(\$(?:[a-z_\x80-\uffff][\w\x80-\uffff]*)?\$)[\s\S]*?\2|begin\s+atomic\b|[\w\x80-\uffff][\w$\x80-\uffff]*|\S/gi;

/** Neon takes one statement a query. A semicolon in brackets, or in a function's BEGIN ATOMIC, ends none. */
export function splitScript(text: string): string[] {
  const statements: string[] = [];
  let [start, brackets, blocks, empty] = [0, 0, 0, true];
  for (const { 0: token, 1: comment, index } of text.matchAll(TOKEN)) {
    if (token === ";" && !brackets && !blocks) {
      if (!empty) statements.push(text.slice(start, index));
      [start, empty] = [index + 1, true];
    } else if (!comment) {
      empty = false;
      if (token === "(") brackets++;
      else if (token === ")") brackets--;
      else if (/^begin\s/i.test(token) || (blocks && /^case$/i.test(token))) blocks++;
      else if (blocks && /^end$/i.test(token)) blocks--;
    }
  }
  return empty && statements.length ? statements : [...statements, text.slice(start)];
}
