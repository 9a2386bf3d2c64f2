import { type Input, interpolate, output, type Resource, secret } from "@pulumi/pulumi";
import type { Binding, Consumer, StoreRequest } from "../../infra.ts";
import { bucketScope, PERMISSION_GROUPS, R2_DOMAIN, s3Secret } from "../r2-access.ts";
import { accountOf, sdk } from "./sdk.ts";

const LONGEST_TOKEN_NAME = 120;

/** For a service outside Cloudflare: R2's S3 API, with a token for this one bucket and this access. */
export function bindOverS3(
  request: StoreRequest,
  bucket: Input<string>,
  consumer: Consumer,
  dependsOn: Resource[],
): Binding {
  const accountId = accountOf(request);
  const { AccountToken } = sdk(request, "accountToken");
  const policy = {
    effect: "allow",
    permissionGroups: [{ id: PERMISSION_GROUPS[consumer.access] }],
    resources: output(bucket).apply((name) => JSON.stringify({ [bucketScope(accountId, name)]: "*" })),
  };
  const name = `${consumer.service.physicalName} uses ${request.store.identity}`.slice(0, LONGEST_TOKEN_NAME);
  const token = new AccountToken(
    consumer.name,
    { accountId, name, policies: [policy] },
    { parent: consumer.parent, dependsOn },
  );
  const host = `${accountId}.${R2_DOMAIN}`;
  return {
    descriptor: { endpoint: interpolate`https://${host}/${bucket}`, bucket, region: "auto" },
    secrets: { accessKeyId: secret(token.id), secretAccessKey: secret(token.value.apply(s3Secret)) },
    grants: [{ type: "host", value: { host } }],
    dependsOn: [...dependsOn, token],
  };
}
