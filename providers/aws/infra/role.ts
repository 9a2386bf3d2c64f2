import { type Input, jsonStringify, type Output, type Resource } from "@pulumi/pulumi";
import type { Json } from "../../../src/plan/plan.ts";
import type { Grant } from "../../infra.ts";
import { policyOf } from "./policy.ts";
import type { Sdk } from "./sdk.ts";

interface RoleRequest {
  name: string;
  physicalName: string;
  /** Who may assume it. */
  trust: { Principal: { Service: string }; Condition?: Input<Json> };
  grants: Grant[];
}

/** Whatever takes the role must wait for its `policy` too. */
export function declareRole(sdk: Sdk, request: RoleRequest): { arn: Output<string>; role: Resource; policy: Resource } {
  const { name, physicalName, trust, grants } = request;
  const assumeRolePolicy = jsonStringify({
    Version: "2012-10-17",
    Statement: [{ Effect: "Allow", Action: "sts:AssumeRole", ...trust }],
  });
  const role = new (sdk.load("iam/role").Role)(name, { name: physicalName, assumeRolePolicy }, sdk.options);
  const policy = new (sdk.load("iam/rolePolicy").RolePolicy)(
    name,
    { name: "waybill", role: role.name, policy: policyOf(grants) },
    sdk.options,
  );
  return { arn: role.arn, role, policy };
}
