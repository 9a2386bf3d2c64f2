import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { parseTar } from "nanotar";
import type { Account, CloudObject, StandInRules } from "../../support/stand-in/account.ts";

const SERVICE = "fastly:index/serviceCompute:ServiceCompute";

interface Service {
  package: { filename: string; sourceCodeHash: string };
  resourceLinks: { name: string; resourceId: string }[];
}

const serviceOf = ({ values }: CloudObject) => values as unknown as Service;

function checkPackage({ filename, sourceCodeHash }: Service["package"]) {
  const files = parseTar(new Uint8Array(gunzipSync(readFileSync(filename)))).sort((a, b) => (a.name < b.name ? -1 : 1));
  const names = files.map(({ name }) => name.replace(/^[^/]+\//, "")).join();
  if (names !== "bin/main.wasm,fastly.toml") throw new Error(`The package holds ${names}`);
  const hash = createHash("sha512").update(Buffer.concat(files.map(({ data }) => data as Uint8Array)));
  if (hash.digest("hex") !== sourceCodeHash) throw new Error("sourceCodeHash is not that of the package's files");
}

function acceptService(object: CloudObject, { objects }: Account) {
  const service = serviceOf(object);
  const stored = objects.find(({ type, id }) => type === SERVICE && id === object.id);
  const before = stored && serviceOf(stored);
  // The provider uploads only when the block has changed.
  if (JSON.stringify(before?.package) !== JSON.stringify(service.package)) checkPackage(service.package);
  for (const { name, resourceId } of service.resourceLinks) {
    if (!objects.some(({ id }) => id === resourceId)) throw new Error(`There is no store ${resourceId}`);
    if (before?.resourceLinks.some((old) => old.name === name && old.resourceId !== resourceId)) {
      throw new Error(`The link ${name} would keep its old store`);
    }
  }
}

const store: StandInRules[string] = {
  uniqueBy: ["name"],
  release({ id, values, contents = [] }, { objects }) {
    const links = objects.filter(({ type }) => type === SERVICE).flatMap((service) => serviceOf(service).resourceLinks);
    if (links.some(({ resourceId }) => resourceId === id)) throw new Error(`${values.name} is linked to a service`);
    if (contents.length > 0 && values.forceDestroy === false) throw new Error(`${values.name} is not empty`);
  },
};

export const rules: StandInRules = {
  [SERVICE]: {
    uniqueBy: ["name"],
    accept: acceptService,
    release({ values }) {
      if (!values.forceDestroy) throw new Error("An active service cannot be deleted");
    },
  },
  "fastly:index/kvstore:Kvstore": {
    ...store,
    release(object, account) {
      store.release?.({ ...object, values: { forceDestroy: false, ...object.values } }, account);
    },
  },
  "fastly:index/configstore:Configstore": store,
  "fastly:index/secretstore:Secretstore": store,
  "fastly:index/domainV1:DomainV1": { uniqueBy: ["fqdn"] },
};
