import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, WaybillError } from "../errors.ts";

export interface BuildCheck {
  service: string;
  url: string;
  buildId: string;
  /** A cloud can take a while to serve new code everywhere. */
  patienceMs?: number;
}

/** What is wrong with the service's answer, if anything. */
async function mismatch(url: string, buildId: string): Promise<string | undefined> {
  try {
    const response = await fetch(new URL("/__waybill/build", url), { signal: AbortSignal.timeout(10_000) });
    const body = (await response.text()).trim();
    if (!response.ok) return `it answers with status ${response.status}`;
    return body === buildId ? undefined : `it reports ${JSON.stringify(body.slice(0, 64))}`;
  } catch (error) {
    return `it cannot be reached (${messageOf((error instanceof Error && error.cause) || error)})`;
  }
}

/** Resolves once the service's own URL reports the new build. */
export async function waitForBuild({ service, url, buildId, patienceMs = 120_000 }: BuildCheck): Promise<void> {
  const deadline = Date.now() + patienceMs;
  for (let pause = 100; ; pause = Math.min(pause * 2, 3_000)) {
    const problem = await mismatch(url, buildId);
    if (!problem) return;
    if (Date.now() + pause > deadline) {
      throw new WaybillError(
        `The service "${service}" was deployed, but ${url} does not serve build ${buildId}: ${problem}.`,
        `See \`waybill logs ${service}\`.`,
      );
    }
    await sleep(pause);
  }
}
