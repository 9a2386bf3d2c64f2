import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { listOf } from "../../../schema/values.ts";
import {
  type Conversion,
  compact,
  literal,
  mapValues,
  noteRest,
  variables,
} from "../../../src/init/from/conversion.ts";
import { describePath, type Mapping, type Path } from "../../../src/manifest/data.ts";
import { parseDotenv } from "../../../src/manifest/dotenv.ts";
import type { Environment } from "./config.ts";
import { crontabOf } from "./cron.ts";

/** A deployed Worker's secrets are not in its config. The file that stands in for them under `wrangler dev` names them. */
function secretsOf({ secrets, vars = {} }: Environment, at: Path, { dir }: Conversion): string[] {
  const file = [`.dev.vars.${at[1]}`, ".dev.vars"].find((name) => existsSync(join(dir, name)));
  const local = file ? [...parseDotenv(readFileSync(join(dir, file)), file).keys()] : [];
  return secrets?.required ?? local.filter((name) => !Object.hasOwn(vars, name));
}

function schedulesOf({ triggers = {} }: Environment, at: Path, conversion: Conversion): string[] {
  const { crons = [], ...rest } = triggers;
  noteRest(rest, [...at, "triggers"], conversion);
  return crons.map((trigger) => {
    const crontab = crontabOf(trigger);
    if (crontab !== trigger) conversion.note(`The schedule "${trigger}" is written "${crontab}", in event.cron too.`);
    return crontab;
  });
}

function assetsOf({ assets }: Environment, at: Path, conversion: Conversion): string | false | undefined {
  const { directory, ...rest } = assets ?? {};
  noteRest(rest, [...at, "assets"], conversion);
  if (directory) return conversion.path(directory);
  // Wrangler did not publish this folder, and Waybill would.
  return existsSync(join(conversion.dir, "public")) ? false : undefined;
}

/** The settings of the Worker that hold on any target. */
export function serviceOf(environment: Environment, at: Path, conversion: Conversion): Mapping {
  const { main = "src/index.ts", vars = {}, minify, define = {}, alias = {} } = environment;
  return compact({
    entry: conversion.path(main),
    env: variables(vars, [...at, "vars"], conversion),
    secrets: secretsOf(environment, at, conversion),
    assets: assetsOf(environment, at, conversion),
    cron: schedulesOf(environment, at, conversion),
    build: compact({
      minify,
      define: mapValues(define, literal),
      alias: mapValues(alias, (to) => (to.startsWith(".") ? `./${conversion.path(to)}` : to)),
    }),
  });
}

/** Where the Worker answers. */
export function addressOf({ route, routes, workers_dev }: Environment, at: Path, { note }: Conversion): Mapping {
  const all = [...listOf(route), ...listOf(routes)];
  const [custom] = all.flatMap((item) => (typeof item !== "string" && item.custom_domain ? [item] : []));
  for (const item of all.filter((other) => other !== custom)) {
    const pattern = typeof item === "string" ? item : item.pattern;
    note(`${describePath([...at, "routes"])}: ${pattern} was left out. A service has one domain, and no routes.`);
  }
  if (custom) {
    note(`Take ${custom.pattern} off the old Worker just before the first deploy.`);
    return { domain: custom.pattern };
  }
  if (workers_dev ?? all.length === 0) return {};
  note(`${describePath([...at, "workers_dev"])} is off, so the service is not public until you give it a domain.`);
  return { public: false };
}
