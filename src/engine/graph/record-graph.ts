import { createRequire } from "node:module";
import type { sendUnaryData } from "@grpc/grpc-js";
import { runtime } from "@pulumi/pulumi";
import providerProto from "@pulumi/pulumi/proto/provider_pb.js";
import proto from "@pulumi/pulumi/proto/resource_pb.js";
import type { Program } from "../inline-program.ts";
import { fromStruct, toStruct } from "../plugin/struct.ts";
import type { Graph, GraphResource } from "./graph.ts";
import { standInOutputs, standInResult } from "./stand-ins.ts";

// The Automation API keeps each run's state apart with this. The SDK publishes no types for it.
const { withLocalStorage }: { withLocalStorage<Result>(run: () => Result): Result } = createRequire(import.meta.url)(
  "@pulumi/pulumi/runtime/state",
);

const ROOT_TYPE = "pulumi:pulumi:Stack";

function describe(request: proto.RegisterResourceRequest, prefix: string): GraphResource {
  const [type, name, parent] = [request.getType(), request.getName(), request.getParent()];
  const parentType = parent.split("::")[2] ?? ROOT_TYPE;
  const urn = `${prefix}::${parentType === ROOT_TYPE ? type : `${parentType}$${type}`}::${name}`;
  const inputs = fromStruct(request.getObject());
  const isProvider = type.startsWith("pulumi:providers:");
  return {
    urn,
    type,
    name,
    parent,
    custom: request.getCustom(),
    protect: request.getProtect() === true,
    ...(request.getDeletebeforereplace() && { deleteBeforeReplace: true }),
    dependencies: request.getDependenciesList().toSorted(),
    inputs,
    outputs: isProvider ? { id: name } : request.getCustom() ? standInOutputs(urn, type, inputs) : {},
  };
}

/** Runs `program` against a resource monitor that records whole requests, which Pulumi's own mocks do not. */
export async function recordGraph(project: string, stack: string, program: Program): Promise<Graph> {
  const resources = new Map<string, GraphResource>();
  let fail: (error: unknown) => void = () => {};
  const failure = new Promise<never>((_resolve, reject) => {
    fail = reject;
  });
  const method =
    <Request>(answer: (request: Request) => unknown) =>
    (request: Request, respond: sendUnaryData<unknown>): void => {
      try {
        respond(null, answer(request));
      } catch (error) {
        fail(error);
      }
    };
  const recorder = {
    registerResource: method((request: proto.RegisterResourceRequest) => {
      const resource = describe(request, `urn:pulumi:${stack}::${project}`);
      if (resources.has(resource.urn)) throw new Error(`Two resources have the URN ${resource.urn}.`);
      resources.set(resource.urn, resource);
      const { id = "", ...outputs } = resource.outputs;
      return new proto.RegisterResourceResponse().setUrn(resource.urn).setId(String(id)).setObject(toStruct(outputs));
    }),
    registerResourceOutputs: method((request: proto.RegisterResourceOutputsRequest) => {
      Object.assign(resources.get(request.getUrn())?.outputs ?? {}, fromStruct(request.getOutputs()));
      return {};
    }),
    invoke: method((request: proto.ResourceInvokeRequest) =>
      new providerProto.InvokeResponse().setReturn(
        toStruct(standInResult(request.getTok(), fromStruct(request.getArgs()))),
      ),
    ),
  };

  const record = async (): Promise<void> => {
    await runtime.setMocks({ newResource: () => ({ id: "", state: {} }), call: () => ({}) }, project, stack, false);
    Object.assign(runtime.getMonitor() ?? {}, recorder);
    await runtime.runInPulumiStack(program);
    await runtime.disconnect();
  };
  // What is thrown inside an Output's `apply` surfaces nowhere else.
  process.on("unhandledRejection", fail);
  try {
    await Promise.race([withLocalStorage(record), failure]);
  } finally {
    setImmediate(() => process.off("unhandledRejection", fail));
  }
  return {
    resources: [...resources.values()]
      .filter(({ type }) => type !== ROOT_TYPE)
      .sort((a, b) => (a.urn < b.urn ? -1 : 1)),
  };
}
