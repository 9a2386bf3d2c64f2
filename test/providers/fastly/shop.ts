import { readFileSync } from "node:fs";
import { project } from "../../support/project.ts";
import { withCompiler } from "./tools.ts";

const page = readFileSync(new URL("../../../docs/fastly.md", import.meta.url), "utf8");

/** The manifest of docs/fastly.md. */
export const shop = () =>
  withCompiler(
    project({
      "waybill.yaml": /```yaml\n(.*?)```/s.exec(page)?.[1] as string,
      "src/api.js": `export const onFetch = ({ env }) => new Response(env.GREETING);`,
      "public/a.txt": "static",
    }),
  );
