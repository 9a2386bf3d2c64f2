// Writes the JSON Schema that editors use. Run it after changing anything in schema/.
import { writeFileSync } from "node:fs";
import { manifestJsonSchema } from "../schema/json-schema.ts";

const file = new URL("../schema/waybill.schema.json", import.meta.url);
writeFileSync(file, `${JSON.stringify(manifestJsonSchema(), null, 2)}\n`);
