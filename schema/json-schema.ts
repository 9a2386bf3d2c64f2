import * as z from "zod";
import { manifestSchema } from "./manifest.ts";

/** Draft 7, which every editor reads. */
export function manifestJsonSchema(): Record<string, unknown> {
  return {
    ...z.toJSONSchema(manifestSchema, { target: "draft-7", io: "input" }),
    patternProperties: { "^x-": { description: "Ignored: a place for YAML anchors." } },
  };
}
