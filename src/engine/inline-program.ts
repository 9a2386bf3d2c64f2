import { createRequire } from "node:module";
import { type handleUnaryCall, status } from "@grpc/grpc-js";
import languageService from "@pulumi/pulumi/proto/language_grpc_pb.js";
import languageProto, { type RunRequest } from "@pulumi/pulumi/proto/language_pb.js";
import { messageOf } from "../errors.ts";
import type { Redactor } from "../runtime/redactor.ts";
import type { GrpcService } from "./grpc-server.ts";

/** Declares resources and returns the stack's outputs. */
export type Program = () => Promise<Record<string, unknown>>;

// The class behind the Automation API's inline programs. The SDK publishes no types for it.
interface LanguageServer {
  run: handleUnaryCall<RunRequest, unknown>;
  getPluginInfo: handleUnaryCall<unknown, unknown>;
  getRequiredPlugins: handleUnaryCall<unknown, unknown>;
}

/** The engine has its own reason then, and reports it. */
function isEngineStopping(error: unknown): boolean {
  const { code } = Object(error);
  return code === status.UNAVAILABLE || code === status.CANCELLED;
}

/** A language host that runs `program` in this process. */
export function inlineProgram(program: Program, redactor: Redactor): GrpcService {
  const sdk: { LanguageServer: new (program: Program) => LanguageServer } = createRequire(import.meta.url)(
    "@pulumi/pulumi/automation/server",
  );
  const server = new sdk.LanguageServer(program);
  const run: LanguageServer["run"] = (call, respond) => {
    const config = call.request.getConfigMap();
    for (const key of call.request.getConfigsecretkeysList()) redactor.add(config.get(key) ?? "");
    let answered = false;
    const answer: typeof respond = (...result) => {
      process.off("unhandledRejection", fail);
      if (!answered) respond(...result);
      answered = true;
    };
    // When a resource's inputs fail, as by a throw in `apply`, the SDK waits for ever on those that depend on it.
    const fail = (error: unknown): void => {
      if (!isEngineStopping(error)) answer(null, new languageProto.RunResponse().setError(messageOf(error)));
    };
    process.on("unhandledRejection", fail);
    server.run(call, answer);
  };
  return [
    languageService.LanguageRuntimeService,
    { run, getPluginInfo: server.getPluginInfo, getRequiredPlugins: server.getRequiredPlugins },
  ];
}
