import { pluginResource } from "../../../src/engine/plugin/plugin-resource.ts";
import type { ProvisionedService, ServiceRequest, VendorInfra } from "../../infra.ts";
import { randomSecret } from "../../shared/infra/random-secret.ts";
import { CONTENTS_FILE } from "../deploy-contents.ts";
import { DEPLOY, SITE } from "../resource-facts.ts";
import { scheduleOf } from "../schedules.ts";
import type { DeployInputs, DeployOutputs } from "./resources/deploy.ts";
import type { SiteInputs, SiteOutputs } from "./resources/site.ts";

const declareSite = pluginResource<SiteInputs, SiteOutputs>(SITE, ["siteId", "teamId", "subdomain", "url"]);
const declareDeploy = pluginResource<DeployInputs, DeployOutputs>(DEPLOY, ["deployId"]);

function service(request: ServiceRequest): ProvisionedService {
  const { name, parent, artifact } = request;
  const { physicalName, domain = "", cron, runtime = "node", public: isPublic } = request.service;
  const bindings = Object.entries(request.bindings);

  const site = declareSite(name, { name: physicalName, team: request.stack.vendors.netlify?.team, domain }, { parent });
  const token = randomSecret(`${name}:token`, parent);
  const deploy = declareDeploy(
    name,
    {
      siteId: site.siteId,
      teamId: site.teamId,
      buildId: artifact.buildId,
      directory: artifact.directory,
      contentsHash: artifact.apply(({ files }) => files.find(({ path }) => path === CONTENTS_FILE)?.sha256 ?? ""),
      schedules: cron.map(scheduleOf),
      public: isPublic,
      token,
      env: request.env,
      secrets: request.secrets,
      bindings: Object.fromEntries(bindings.map(([key, { descriptor, secrets }]) => [key, { descriptor, secrets }])),
    },
    { parent, dependsOn: bindings.flatMap(([, binding]) => binding.dependsOn) },
  );

  return {
    resources: { site, deploy },
    url: site.url,
    outputs: {
      site: site.subdomain,
      siteId: site.siteId,
      deployId: deploy.deployId,
      runtime,
      ...(domain && { domain }),
    },
    bind: () => ({
      descriptor: { url: site.url },
      secrets: { token },
      grants: [{ type: "host", value: { host: site.url.apply((url) => new URL(url).hostname) } }],
      dependsOn: [deploy],
    }),
  };
}

export const infra: VendorInfra = { service };
