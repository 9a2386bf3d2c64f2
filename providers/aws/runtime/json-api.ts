import { AwsError, type Credentials, retrying, signedFetch } from "./signed-fetch.ts";

const APIS = {
  dynamodb: ["DynamoDB_20120810", "1.0"],
  secretsmanager: ["secretsmanager", "1.1"],
};

export type JsonApi = <Output>(action: string, input: object) => Promise<Output>;

/** Calls an API that speaks AWS's JSON protocol. */
export function jsonApi(
  service: keyof typeof APIS,
  region: string,
  credentials: Credentials,
  repeat = retrying,
): JsonApi {
  const [prefix, version] = APIS[service];
  const signed = signedFetch(service, region, credentials);
  return (action, input) => {
    const headers = { "content-type": `application/x-amz-json-${version}`, "x-amz-target": `${prefix}.${action}` };
    const call = { method: "POST", headers, body: JSON.stringify(input) };
    return repeat(async () => {
      const response = await signed(`https://${service}.${region}.amazonaws.com/`, call);
      if (response.ok) return response.json();
      const { __type, message, Message } = await response.json().catch(() => ({}));
      throw new AwsError(action, response.status, __type?.split("#").pop(), message ?? Message);
    });
  };
}
