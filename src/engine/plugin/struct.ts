import structProto, { type Struct } from "google-protobuf/google/protobuf/struct_pb.js";
import type { Properties } from "./properties.ts";

export function fromStruct(struct: Struct | undefined): Properties {
  return (struct?.toJavaScript() ?? {}) as Properties;
}

export function toStruct(properties: Record<string, unknown>): Struct {
  // Protobuf cannot hold `undefined`; JSON drops it at every depth.
  return structProto.Struct.fromJavaScript(JSON.parse(JSON.stringify(properties)));
}
