export const element = (name: string, text: string | number | boolean): string =>
  `<${name}>${String(text).replace(/[<>&"]/g, (mark) => `&#${mark.charCodeAt(0)};`)}</${name}>`;

export function xmlResponse(root: string, children: string[], status = 200): Response {
  const body = `<?xml version="1.0" encoding="UTF-8"?>\n<${root}>${children.join("")}</${root}>`;
  return new Response(body, { status, headers: { "content-type": "application/xml" } });
}
