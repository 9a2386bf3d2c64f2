import { WaybillError } from "../errors.ts";
import { type EngineEvent, eventReceiver, type Step } from "./events.ts";
import { EngineError } from "./failures.ts";
import { serveGrpc } from "./grpc-server.ts";
import { inlineProgram, type Program } from "./inline-program.ts";
import { describeOwner } from "./owner.ts";
import { providerPlugin } from "./plugin/provider-service.ts";
import { runEngine } from "./run-engine.ts";
import type { Workspace } from "./workspace.ts";

export interface Operation {
  /** Such as `["up", "--yes"]`. */
  args: string[];
  program?: Program;
  onStep?(step: Step, phase: "started" | "done"): void;
}

/**
 * Runs `preview`, `up`, `refresh` or `destroy`, and returns its steps. This process is the engine's language host,
 * its event log and Waybill's provider plugin at once, so an operation starts no second Node.
 */
export async function runOperation(workspace: Workspace, { args, program, onStep }: Operation): Promise<Step[]> {
  const { root, reporter } = workspace;
  const steps: Step[] = [];
  const errors = new Set<string>();
  let programError: unknown;

  const onEvent = ({ resourcePreEvent, resOutputsEvent, diagnosticEvent }: EngineEvent): void => {
    if (resourcePreEvent) {
      steps.push(resourcePreEvent.metadata);
      onStep?.(resourcePreEvent.metadata, "started");
    }
    if (resOutputsEvent) onStep?.(resOutputsEvent.metadata, "done");
    if (diagnosticEvent?.severity === "error") errors.add(about(diagnosticEvent.urn, diagnosticEvent.message));
    // Its advice on pending operations is for those who must settle them by hand.
    if (diagnosticEvent?.severity === "warning" && !diagnosticEvent.message.includes("pending operations")) {
      reporter.note(`warning: ${about(diagnosticEvent.urn, diagnosticEvent.message)}`);
    }
  };
  const services = [
    eventReceiver(onEvent),
    providerPlugin({ contextFor: (urn) => ({ root, status: (message) => reporter.note(about(urn, message)) }) }),
  ];
  if (program) {
    const watched: Program = () =>
      program().catch((error: unknown) => {
        programError = error;
        throw error;
      });
    services.push(inlineProgram(watched, reporter.redactor));
  }

  const server = await serveGrpc(services);
  const address = `127.0.0.1:${server.port}`;
  const attached = [workspace.env.PULUMI_DEBUG_PROVIDERS, `waybill:${server.port}`].filter(Boolean).join(",");
  const inline = program ? ["--client", address, "--exec-kind", "auto.inline"] : [];
  try {
    await runEngine(workspace, [...args, ...inline, "--event-log", `tcp://${address}`], {
      env: { PULUMI_DEBUG_COMMANDS: "true", PULUMI_DEBUG_PROVIDERS: attached },
      discardOutput: true,
    });
    return steps;
  } catch (error) {
    if (!(error instanceof EngineError)) throw error;
    const causes = [...errors].filter((message) => !/^(update|preview) (failed|canceled)$/.test(message));
    throw programError ?? (causes.length > 0 ? new WaybillError(causes.join("\n")) : error);
  } finally {
    server.close();
  }
}

function about(urn: string | undefined, message: string): string {
  const owner = urn && describeOwner(urn);
  return owner ? `${owner}: ${message.trim()}` : message.trim();
}
