// `npm run test:faults` interrupts a deploy at 20 seeded points on each target. The ordinary suite takes a fixed few.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { TYPES } from "../../providers/cloudflare/resource-facts.ts";
import { API_HOST, fakeApi } from "../providers/cloudflare/fake-api.ts";
import { useStandInCloud } from "../support/cloud.ts";
import { hasRedis } from "../support/needs.ts";
import { get, notesFiles, notesHandler, put } from "../support/notes-app.ts";
import { type Project, project, succeeds } from "../support/project.ts";
import type { HoldPoint } from "../support/stand-in/hold.ts";
import { FAULTS, interrupt } from "../support/stand-in/interrupt.ts";
import { answerListing } from "../support/stand-in/listings.ts";

const SEED = 6;
const POINTS = 20;
const POINTS_PER_STACK = 5;

/** What the interrupted deploy adds to the manifest, besides new code and a migration. */
type Addition = [section: string, settings: object];
type Write = [HoldPoint["method"], string, Addition?];
type Point = HoldPoint & { adds?: Addition; fault: (typeof FAULTS)[number] };

const database: Addition = ["databases", { type: "sqlite", migrations: "migrations" }];

function pointsOf(writes: Write[], few: [type: string, Point["phase"], Point["fault"]][]): Point[][] {
  const all = writes.flatMap(([method, type, adds]) =>
    (["before", "after"] as const).flatMap((phase) => FAULTS.map((fault) => ({ method, type, adds, phase, fault }))),
  );
  if (!process.env.ALL_FAULTS) {
    return [few.map((wanted) => all.find(({ type, phase, fault }) => `${[type, phase, fault]}` === `${wanted}`))];
  }
  const [chosen] = fc.sample(fc.shuffledSubarray(all, { minLength: POINTS, maxLength: POINTS }), {
    seed: SEED,
    numRuns: 1,
  });
  return Array.from({ length: POINTS / POINTS_PER_STACK }, (_, stack) =>
    chosen.slice(stack * POINTS_PER_STACK, (stack + 1) * POINTS_PER_STACK),
  );
}

function manifestOf(service: object, target: string) {
  return {
    name: "notes",
    services: { api: { entry: "api.js", ...service } },
    caches: { sessions: {} },
    directories: { uploads: {} },
    databases: { main: database[1] },
    stacks: { prod: { target } },
  };
}

/** Interrupts a deploy of new code, a migration and the point's addition, and deploys again. */
async function deployThrough(app: Project, manifest: object, point: Point, round: number) {
  if (point.adds) manifest[point.adds[0]][`added${round}`] = point.adds[1];
  app.write({
    "waybill.json": JSON.stringify(manifest),
    "api.js": notesHandler(`round ${round}`),
    [`migrations/${round + 2}-round.sql`]: `INSERT INTO notes VALUES ('round${round}', 'once');`,
  });
  await interrupt(app, "prod", ["up"], point, point.fault);
  return app.up("--stack", "prod");
}

async function expectOneOfEach(app: Project) {
  const { deployment } = JSON.parse((await succeeds(app.pulumi(["stack", "export", "--stack", "prod"]))).stdout);
  const urns = deployment.resources.map(({ urn }) => urn);
  expect(urns).toEqual([...new Set(urns)]);
  expect(deployment.pending_operations ?? []).toEqual([]);
  expect(deployment.resources.filter(({ initErrors }) => initErrors)).toEqual([]);
  return deployment.resources;
}

const named = (point: Point) => `${point.fault} ${point.phase} the ${point.method} of ${point.type.split(":").at(-1)}`;
const TIMEOUT = { timeout: 900_000 };

const local = pointsOf(
  [
    ["create", "waybill:local:Folder", ["directories", {}]],
    ["create", "waybill:local:SqliteFile", database],
    ["create", "waybill:local:RedisServer", ["caches", { type: "redis" }]],
    ["update", "waybill:local:Migrations"],
    ["update", "waybill:local:Process"],
    ["create", "waybill:local:Process", ["services", { entry: "api.js", port: 0, workers: 1 }]],
  ],
  [["waybill:local:RedisServer", "after", "SIGKILL of both"]],
);

describe.runIf(hasRedis()).concurrent.each(local.map((points, index) => [index + 1, points] as const))(
  "local stack %i",
  (_index, points) => {
    const manifest = manifestOf({ port: 0, workers: 1 }, "node");
    const app = project({ ...notesFiles, "waybill.json": JSON.stringify(manifest) });
    const notes = ["/cache/sessions/note", "/directory/uploads/note", "/database/main/note"];

    test.sequential("deploys and takes data", TIMEOUT, async () => {
      const { url } = (await app.up("--stack", "prod")).services.api;
      for (const path of notes) await put(url, path, path);
    });

    for (const [round, point] of points.entries()) {
      test.sequential(`converges after ${named(point)}`, TIMEOUT, async () => {
        const outputs = await deployThrough(app, manifest, point, round);
        const { url } = outputs.services.api;
        expect(await get(url, "/version")).toBe(`round ${round}`);
        expect(await get(url, `/database/main/round${round}`)).toBe("once");
        for (const path of notes) expect(await get(url, path)).toBe(path);
        for (const [section, kind] of Object.entries({
          caches: "cache",
          directories: "directory",
          databases: "database",
        })) {
          expect(Object.keys(outputs[section]).sort()).toEqual(Object.keys(manifest[section]).sort());
          if (point.adds?.[0] !== section) continue;
          const path = `/${kind}/added${round}/note`;
          await put(url, path, path);
          notes.push(path);
        }
        await expectOneOfEach(app);
      });
    }

    test.sequential("leaves no process behind", TIMEOUT, async () => {
      await app.json(["destroy", "--yes", "--stack", "prod"]);
      expect(app.processes()).toEqual([]);
    });
  },
);

const cloud = pointsOf(
  [
    ["create", TYPES.namespace, ["caches", {}]],
    ["create", TYPES.bucket, ["directories", {}]],
    ["create", TYPES.database, database],
    ["update", TYPES.migrations],
    ["update", TYPES.script],
    ["create", TYPES.script, ["services", { entry: "api.js", public: false }]],
  ],
  [
    [TYPES.database, "after", "SIGKILL of both"],
    [TYPES.namespace, "after", "SIGKILL of the CLI"],
    [TYPES.bucket, "before", "SIGKILL of the engine"],
  ],
);

describe.concurrent.each(cloud.map((points, index) => [index + 1, points] as const))(
  "cloud stack %i",
  (_index, points) => {
    const manifest = manifestOf({ public: false }, "cloudflare");
    const app = project({ ...notesFiles, "waybill.json": JSON.stringify(manifest) });
    const sections = { caches: TYPES.namespace, directories: TYPES.bucket, databases: TYPES.database };
    let standIn: Awaited<ReturnType<typeof useStandInCloud>>;
    let api: ReturnType<typeof fakeApi>;
    let first: string[];
    const objects = (type: string) => standIn.account().objects.filter((object) => object.type === type);

    test.sequential("deploys and takes data", TIMEOUT, async () => {
      standIn = await useStandInCloud(app);
      api = fakeApi(standIn);
      standIn.network.serve(
        API_HOST,
        async (request) => (await answerListing(standIn, request)) ?? api.answer(request),
      );
      await app.up("--stack", "prod");
      first = Object.values(sections).map((type) => objects(type)[0].id);
      api.database(first[2]).exec("INSERT INTO notes VALUES ('note', 'precious')");
      await standIn.change(({ objects }) => {
        for (const object of objects) if (first.includes(object.id)) object.contents = ["precious"];
      });
    });

    for (const [round, point] of points.entries()) {
      test.sequential(`converges after ${named(point)}`, TIMEOUT, async () => {
        await deployThrough(app, manifest, point, round);
        const state = await expectOneOfEach(app);
        for (const [section, type] of Object.entries({ ...sections, services: TYPES.script })) {
          const recorded = state.filter((resource) => resource.type === type);
          expect(recorded.map(({ id }) => id).sort()).toEqual(
            objects(type)
              .map(({ id }) => id)
              .sort(),
          );
          expect(recorded.map(({ protect }) => protect === true)).toEqual(
            Object.keys(manifest[section]).map(() => section !== "services"),
          );
        }
        const kept = standIn.account().objects.filter(({ contents }) => contents?.includes("precious"));
        expect(kept.map(({ id }) => id).sort()).toEqual(first.toSorted());
        const rows = api.database(first[2]).prepare("SELECT id FROM notes ORDER BY id").all();
        expect(rows.map(({ id }) => id)).toEqual([
          "note",
          ...points.slice(0, round + 1).map((_, one) => `round${one}`),
        ]);
      });
    }
  },
);

test("a state whose attributes were being written when the engine was killed is still read", TIMEOUT, async () => {
  const app = project({ ...notesFiles, "waybill.json": JSON.stringify(manifestOf({}, "node")) });
  await succeeds(app.waybill(["secret", "set", "KEY", "--stack", "prod"], { input: "makes the stack" }));
  app.write({ ".waybill/state/.pulumi/stacks/notes/prod.json.attrs": "" });
  expect((await app.pulumi(["stack", "export", "--stack", "prod"])).stderr).toContain("EOF");
  expect(await app.json(["outputs", "--stack", "prod"])).toMatchObject({ services: {} });
});
