import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { unzipSync } from "fflate";
import type { Deployed } from "../../../src/engine/graph/graph.ts";
import { findOptionalPackage } from "../../../src/optional-package.ts";
import { compiledModule } from "../../../src/package-files.ts";
import type { StageContext } from "../../rehearsal.ts";
import { STAND_IN_ACCOUNT } from "../resource-facts.ts";
import type { Iam, Principal } from "./iam.ts";
import { type InstancePool, instancePool } from "./instance-pool.ts";

export type LambdaFunction = Deployed<{
  name: string;
  arn: string;
  region: string;
  role: string;
  handler: string;
  timeout: number;
  memorySize: number;
  code: { path: string };
  environment?: { variables: Record<string, string> };
  loggingConfig: { logGroup: string };
}>;

function runtimeClient(root: string): string {
  const real = findOptionalPackage("aws-lambda-ric", root);
  return real ? join(real, "index.mjs") : compiledModule("providers/aws/rehearsal/runtime-client");
}

function mayLog(role: Principal, { region, loggingConfig }: LambdaFunction): boolean {
  const stream = `arn:aws:logs:${region}:${STAND_IN_ACCOUNT}:log-group:${loggingConfig.logGroup}:log-stream:rehearsal`;
  try {
    for (const action of ["logs:CreateLogStream", "logs:PutLogEvents"]) role.demand(action, stream);
    return true;
  } catch {
    return false;
  }
}

/** Runs the function's zip, outside the project, so that no package resolves that Lambda would not have. */
export function runFunction(lambda: LambdaFunction, iam: Iam, { root, network, log }: StageContext): InstancePool {
  const role = iam.assume(lambda.role, "lambda.amazonaws.com");
  const files = unzipSync(readFileSync(resolve(root, lambda.code.path)));
  const sandbox = mkdtempSync(join(tmpdir(), "waybill-lambda-"));
  const [folder, tmp] = [join(sandbox, "task"), join(sandbox, "tmp")];
  mkdirSync(tmp);
  for (const [path, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }

  const variables = lambda.environment?.variables ?? {};
  const pool = instancePool({
    arn: lambda.arn,
    client: runtimeClient(root),
    folder,
    timeoutMs: lambda.timeout * 1000,
    log: mayLog(role, lambda) ? (line) => log(`${lambda.owner?.identity} | ${line}`) : () => {},
    // Read for each instance: other vendors' hosts may be served after this function is declared.
    get env() {
      const routes = network.nodeEnv();
      return {
        TZ: "UTC",
        TMPDIR: tmp,
        ...variables,
        ...routes,
        NODE_OPTIONS: `${routes.NODE_OPTIONS} ${variables.NODE_OPTIONS ?? ""}`,
        _HANDLER: lambda.handler,
        LAMBDA_TASK_ROOT: folder,
        AWS_REGION: lambda.region,
        AWS_DEFAULT_REGION: lambda.region,
        AWS_ACCESS_KEY_ID: role.credentials.accessKeyId,
        AWS_SECRET_ACCESS_KEY: role.credentials.secretAccessKey,
        AWS_SESSION_TOKEN: role.credentials.sessionToken,
        AWS_EC2_METADATA_DISABLED: "true",
        AWS_LAMBDA_FUNCTION_NAME: lambda.name,
        AWS_LAMBDA_FUNCTION_VERSION: "$LATEST",
        AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(lambda.memorySize),
        AWS_LAMBDA_LOG_GROUP_NAME: lambda.loggingConfig.logGroup,
        AWS_LAMBDA_LOG_STREAM_NAME: "rehearsal",
      };
    },
  });
  return { ...pool, stop: () => pool.stop().then(() => rm(sandbox, { recursive: true, force: true })) };
}
