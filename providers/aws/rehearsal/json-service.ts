import type { Iam, Principal } from "./iam.ts";
import { Refusal } from "./refusal.ts";
import { sha256 } from "./signature.ts";

export interface JsonCall {
  action: string;
  input: Record<string, unknown>;
  region: string;
  caller: Principal;
}

/** Answers a request to `<service>.<region>.amazonaws.com` in AWS's JSON protocol, once its signature holds. */
export async function answerJson(
  request: Request,
  iam: Iam,
  answer: (call: JsonCall) => Response | Promise<Response>,
): Promise<Response> {
  const [service = "", region = ""] = new URL(request.url).hostname.split(".");
  const body = await request.text();
  try {
    const caller = iam.authenticate(request, { service, region, payloadHash: sha256(body) });
    const action = request.headers.get("x-amz-target")?.split(".")[1] ?? "";
    return await answer({ action, input: JSON.parse(body), region, caller });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return Response.json({ __type: `${error.code}Exception`, message: error.message }, { status: 400 });
  }
}
