export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export const everyByte = Uint8Array.from({ length: 256 }, (_, index) => index);

export const hex = (bytes) => Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");

export const sha256 = async (bytes) => hex(await crypto.subtle.digest("SHA-256", bytes));

export async function errorName(action) {
  try {
    await action();
    return "no error";
  } catch (error) {
    return error.name;
  }
}

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** Answers `/probe/<name>` with what that probe saw. The suite does the judging. */
export async function answerProbe(probes, ev) {
  const { pathname, searchParams } = new URL(ev.request.url);
  const name = pathname.slice("/probe/".length);
  if (!pathname.startsWith("/probe/") || !Object.hasOwn(probes, name)) return;
  try {
    return Response.json({ seen: await probes[name](ev, Object.fromEntries(searchParams)) });
  } catch (error) {
    return Response.json({ error: `${error}\n${error.stack}` }, { status: 500 });
  }
}
