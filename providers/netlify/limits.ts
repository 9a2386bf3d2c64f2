import type { Path } from "../../src/manifest/data.ts";
import { type Report, reportUnder } from "../../src/manifest/problems.ts";
import { type Plan, type ServicePlan, TMPDIR_PLACEHOLDER } from "../../src/plan/plan.ts";
import { LONGEST_VALUE } from "./variables.ts";

const VARIABLE_NAME = /^[A-Za-z]\w{0,254}$/;

/** The platform sets these itself, and they are reserved in either case. */
const RESERVED = new Set(
  `AWS_ACCESS_KEY_ID AWS_EXECUTION_ENV AWS_LAMBDA_FUNCTION_MEMORY_SIZE AWS_LAMBDA_FUNCTION_NAME
  AWS_LAMBDA_FUNCTION_VERSION AWS_LAMBDA_LOG_GROUP_NAME AWS_LAMBDA_LOG_STREAM_NAME AWS_LAMBDA_RUNTIME_API AWS_REGION
  AWS_SECRET_ACCESS_KEY AWS_SESSION_TOKEN BRANCH BUILD_ID CACHED_COMMIT_REF COMMIT_REF CONTEXT DEPLOY_ID
  DEPLOY_PRIME_URL DEPLOY_URL HEAD INCOMING_HOOK_BODY INCOMING_HOOK_TITLE INCOMING_HOOK_URL NETLIFY
  NETLIFY_IMAGES_CDN_DOMAIN PULL_REQUEST REPOSITORY_URL REVIEW_ID SITE_ID SITE_NAME URL`.split(/\s+/),
);

function checkName(name: string, path: Path, report: Report): void {
  if (RESERVED.has(name.toUpperCase())) {
    report(path, `Netlify keeps the variable ${name} for itself.`, `Rename it, for example to APP_${name}.`, true);
  } else if (!VARIABLE_NAME.test(name)) {
    report(
      path,
      `Netlify has no variable named ${name}.`,
      "Start with a letter, and use 255 characters at most.",
      true,
    );
  }
}

function checkService(service: ServicePlan, report: Report): void {
  const onEdge = service.runtime === "edge";
  for (const name of service.secrets) checkName(name, ["secrets", name], report);
  for (const [name, value] of Object.entries(service.env)) {
    checkName(name, ["env", name], report);
    if (value.length > LONGEST_VALUE) {
      const problem = `This value has ${value.length} characters, and Netlify takes ${LONGEST_VALUE}.`;
      report(["env", name], problem, "Put it in a file, and list that under `files`.");
    }
    if (onEdge && value.includes(TMPDIR_PLACEHOLDER)) {
      report(["env", name], "Netlify Edge Functions have no disk.", "Remove [tmpdir], or `runtime: edge`.");
    }
  }
  if (onEdge && service.cron.length > 0) {
    const fix = "Move `cron` to a second service with the same `entry` and no `runtime: edge`.";
    report(["cron"], "Netlify cannot run an edge function on a schedule.", fix, true);
  }
  if (service.build.external.length > 0) {
    const problem = "A Netlify function is uploaded without node_modules, so nothing would provide these modules.";
    report(["build", "external"], problem, "Let them be bundled, or replace them with `build.alias`.", true);
  }
}

export function checkLimits(plan: Plan, report: Report): void {
  for (const service of Object.values(plan.services)) {
    if (service.target === "netlify") checkService(service, reportUnder(["services", service.key], report));
  }
}
