import { graphOfApp } from "../engine/graph/app-graph.ts";
import { graphAsMermaid } from "../engine/graph/mermaid.ts";
import { mapSecrets } from "../engine/plugin/properties.ts";
import { MASK } from "../runtime/redactor.ts";
import { buildProject } from "./build.ts";
import type { CommonOptions } from "./program.ts";
import { planProject } from "./project.ts";
import { print, printJson } from "./terminal.ts";

export async function graph(options: CommonOptions & { format: "mermaid" | "json" }): Promise<void> {
  const project = planProject(options, { keepUnsetVariables: true });
  const recorded = await graphOfApp({ ...project, artifacts: await buildProject(project) });
  if (options.format === "mermaid") return print(graphAsMermaid(recorded));
  const resources = recorded.resources.map(({ urn, type, name, inputs, parent, protect, dependencies }) => ({
    urn,
    type,
    name,
    inputs: mapSecrets(inputs, () => MASK),
    parent,
    protect,
    dependencies,
  }));
  printJson({ resources });
}
