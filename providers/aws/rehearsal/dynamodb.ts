import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { type Graph, resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { requireOptional } from "../../../src/optional-package.ts";
import { DYNALITE } from "../packages.ts";
import { STAND_IN_ACCOUNT, TYPES } from "../resource-facts.ts";
import type { JsonCall } from "./json-service.ts";
import { Refusal } from "./refusal.ts";

interface Table {
  name: string;
  arn: string;
  hashKey: string;
  rangeKey: string;
  attributes: { name: string; type: string }[];
}

export interface DynamoDb {
  apply(graph: Graph): Promise<void>;
  answer(call: JsonCall): Promise<Response>;
  stop(): Promise<void>;
}

/** dynalite wants the form of a signature, and checks none. */
const UNCHECKED = {
  authorization: "AWS4-HMAC-SHA256 Credential=none, SignedHeaders=host, Signature=none",
  "x-amz-date": "20000101T000000Z",
  "content-type": "application/x-amz-json-1.0",
};

/** dynalite, behind the Graph's policies. It starts with the first table. */
export function openDynamoDb(root: string, path: string): DynamoDb {
  let server: Server | undefined;
  let port = 0;
  let tables: Table[] = [];

  function send(action: string, input: object): Promise<Response> {
    const headers = { ...UNCHECKED, "x-amz-target": `DynamoDB_20120810.${action}` };
    return fetch(`http://127.0.0.1:${port}`, { method: "POST", headers, body: JSON.stringify(input) });
  }

  async function create({ name: TableName, hashKey, rangeKey, attributes }: Table): Promise<void> {
    const created = await send("CreateTable", {
      TableName,
      BillingMode: "PAY_PER_REQUEST",
      AttributeDefinitions: attributes.map(({ name, type }) => ({ AttributeName: name, AttributeType: type })),
      KeySchema: [
        { AttributeName: hashKey, KeyType: "HASH" },
        { AttributeName: rangeKey, KeyType: "RANGE" },
      ],
    });
    const answer = await created.text();
    if (!created.ok && !answer.includes("ResourceInUse")) throw new Error(`dynalite refused ${TableName}: ${answer}`);
    for (let tries = 0; tries < 500; tries++) {
      if ((await (await send("DescribeTable", { TableName })).json()).Table?.TableStatus === "ACTIVE") return;
      await sleep(10);
    }
    throw new Error(`The table ${TableName} did not become active. Remove ${path} to start afresh.`);
  }

  return {
    async apply(graph) {
      tables = resourcesOfType<Table>(graph, TYPES.table);
      if (tables.length > 0 && !server) {
        server = requireOptional<(options: object) => Server>(DYNALITE, root)({ path, createTableMs: 0 });
        server.keepAliveTimeout = 60_000;
        await once(server.listen(0, "127.0.0.1"), "listening");
        port = (server.address() as AddressInfo).port;
      }
      for (const table of tables) await create(table);
    },
    async answer({ action, input, region, caller }) {
      const arn = `arn:aws:dynamodb:${region}:${STAND_IN_ACCOUNT}:table/${input.TableName}`;
      caller.demand(`dynamodb:${action}`, arn);
      if (!tables.some((table) => table.arn === arn)) throw new Refusal(400, "ResourceNotFound", `No table ${arn}.`);
      const answer = await send(action, input);
      return new Response(answer.body, {
        status: answer.status,
        headers: { "content-type": UNCHECKED["content-type"] },
      });
    },
    async stop() {
      const closed = new Promise((resolve) => (server ? server.close(resolve) : resolve(undefined)));
      server?.closeAllConnections();
      await closed;
    },
  };
}
