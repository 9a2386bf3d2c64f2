// The provider plugin as a process of its own, for plain `pulumi`. Waybill's commands serve it themselves.
import { credentials } from "@grpc/grpc-js";
import engineService from "@pulumi/pulumi/proto/engine_grpc_pb.js";
import engineProto from "@pulumi/pulumi/proto/engine_pb.js";
import { serveGrpc } from "../grpc-server.ts";
import { findProjectRoot } from "./project-root.ts";
import { providerPlugin } from "./provider-service.ts";

let engine: engineService.EngineClient | undefined;
let pluginFolder = "";
let root: string | undefined;

const { port } = await serveGrpc([
  providerPlugin({
    onHandshake(engineAddress, folder) {
      engine = new engineService.EngineClient(engineAddress, credentials.createInsecure());
      pluginFolder = folder;
    },
    contextFor(urn) {
      root ??= findProjectRoot(urn.split("::")[1] ?? "", [pluginFolder, process.cwd()]);
      const log = new engineProto.LogRequest().setSeverity(engineProto.LogSeverity.INFO).setUrn(urn).setEphemeral(true);
      return { root, status: (message) => engine?.log(log.setMessage(message), () => {}) };
    },
  }),
]);
console.log(port);

// A killed engine does not stop its plugins.
const enginePid = process.ppid;
setInterval(() => process.ppid === enginePid || process.exit(1), 250);
