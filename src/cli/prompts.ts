import { createInterface } from "node:readline/promises";
import { Writable } from "node:stream";
import { text } from "node:stream/consumers";
import { WaybillError } from "../errors.ts";

async function ask(question: string, { echo }: { echo: boolean }): Promise<string> {
  const output = echo ? process.stderr : new Writable({ write: (_chunk, _encoding, done) => done() });
  const prompt = createInterface({ input: process.stdin, output, terminal: true });
  if (!echo) process.stderr.write(question);
  const closed = new Promise<string>((resolve) => prompt.once("close", () => resolve("")));
  const answer = await Promise.race([prompt.question(question).catch(() => ""), closed]);
  prompt.close();
  if (!echo) process.stderr.write("\n");
  return answer;
}

/** Returns only if the user agrees. */
export async function confirm(question: string): Promise<void> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) {
    throw new WaybillError("Nothing was changed: there is no terminal to ask on.", "Pass --yes to go ahead.");
  }
  const answer = await ask(`${question} [y/N] `, { echo: true });
  if (!/^y(es)?$/i.test(answer.trim())) throw new WaybillError("Nothing was changed.");
}

/** Typed unseen on a terminal. From a pipe, all of it but the line ending that `echo` adds. */
export async function readSecret(name: string): Promise<string> {
  if (process.stdin.isTTY) return ask(`Value of ${name}: `, { echo: false });
  return (await text(process.stdin)).replace(/\r?\n$/, "");
}
