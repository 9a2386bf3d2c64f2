import { TOKEN_HEADER, URL_HEADER } from "../../../src/runtime/call-headers.ts";
import { DOMAIN_HEADER, type FunctionSettings } from "./settings.ts";

/** A request to a function URL, in payload format 2.0. */
export interface UrlEvent {
  version: "2.0";
  rawPath: string;
  rawQueryString: string;
  headers: Record<string, string>;
  cookies?: string[];
  body?: string;
  isBase64Encoded: boolean;
  requestContext: {
    domainName: string;
    http: { method: string; sourceIp: string };
    /** Present only when IAM admitted the caller. */
    authorizer?: { iam: { userArn: string } };
  };
}

/**
 * A call between functions carries these under `x-waybill-<name>`: the signature takes the first, and under a textual
 * type Lambda would mangle a body that is not UTF-8.
 */
export const CARRIED_HEADERS: string[] = ["authorization", "content-type"];

function restoreCall(headers: Headers): void {
  for (const name of ["x-amz-date", "x-amz-security-token"]) headers.delete(name);
  for (const name of CARRIED_HEADERS) {
    const value = headers.get(`x-waybill-${name}`);
    headers.delete(`x-waybill-${name}`);
    if (value === null) headers.delete(name);
    else headers.set(name, value);
  }
}

export function requestOf(event: UrlEvent, { domain }: FunctionSettings): Request {
  const { rawPath, rawQueryString, cookies, requestContext } = event;
  const { method } = requestContext.http;
  const headers = new Headers(event.headers);
  if (cookies?.length) headers.set("cookie", cookies.join("; "));

  const host = domain && headers.get(DOMAIN_HEADER) === domain ? domain : requestContext.domainName;
  const scheme = headers.get("x-forwarded-proto") === "http" ? "http" : "https";
  const calledUrl = requestContext.authorizer && headers.get(URL_HEADER);
  if (calledUrl) restoreCall(headers);
  for (const name of [DOMAIN_HEADER, URL_HEADER, TOKEN_HEADER]) headers.delete(name);
  const url = calledUrl || `${scheme}://${host}${rawPath}${rawQueryString && `?${rawQueryString}`}`;
  headers.set("host", new URL(url).host);

  const hasBody = event.body && method !== "GET" && method !== "HEAD";
  const body = hasBody ? Buffer.from(event.body ?? "", event.isBase64Encoded ? "base64" : "utf8") : null;
  return new Request(url, { method, headers, body });
}
