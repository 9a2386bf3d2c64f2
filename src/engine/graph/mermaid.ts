import { ownerOf } from "../owner.ts";
import type { Graph, GraphResource } from "./graph.ts";

/** Quoted, with everything that Mermaid could read as syntax or HTML written as an entity. */
function label(text: string): string {
  return `"${text.replace(/[^\w :./-]/gu, (character) => `#${character.codePointAt(0)};`)}"`;
}

/** A box for each service and store, with the vendor's resources inside and an arrow to what each depends on. */
export function graphAsMermaid({ resources }: Graph): string {
  const ids = new Map(resources.map(({ urn }, index) => [urn, `r${index}`]));
  const node = ({ urn, type, name, protect }: GraphResource): string => {
    const text = label([type, ...name.split(":").slice(1)].join(" "));
    return `    ${ids.get(urn)}${protect ? `[(${text})]` : `[${text}]`}`;
  };
  const custom = resources.filter((resource) => resource.custom);
  const boxes = resources.flatMap(({ urn }) => {
    const owner = ownerOf(urn);
    if (!owner?.isComponent) return [];
    const children = custom.filter(({ parent }) => parent === urn);
    return [`  subgraph ${ids.get(urn)}[${label(`${owner.kind} ${owner.identity}`)}]`, ...children.map(node), "  end"];
  });
  const arrows = custom.flatMap(({ urn, dependencies }) =>
    dependencies.map((other) => `  ${ids.get(urn)} --> ${ids.get(other)}`),
  );
  return ["flowchart LR", ...boxes, ...arrows].join("\n");
}
