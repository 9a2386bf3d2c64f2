import type { Path } from "./data.ts";

/** A value and where it was written. Aliases and merges are resolved, and point into their anchors. */
export interface SourceNode {
  offset: number;
  keyOffset?: number;
  children?: Map<string, SourceNode> | SourceNode[];
  /** A scalar's value. Undefined where a key has nothing after it. */
  value?: unknown;
  /** An unquoted number or boolean as it was written. */
  spelling?: string;
}

const FREE_OPTIONS =
  /^(?:stacks\/[^/]+\/)?(?:(?:caches|directories|databases)\/[^/]+(?:\/\d+)?|logging\/sinks\/[^/]+)\/options\//;

/**
 * A scalar that would not survive a round trip, such as `1.10` or `012345`, stays text: the schema reads numbers
 * from text, but could not get the digits back from a number. Drivers' options have no schema, and keep YAML's types.
 */
export function toData({ children, value, spelling }: SourceNode, path: Path = []): unknown {
  if (Array.isArray(children)) return children.map((child, index) => toData(child, [...path, index]));
  if (children) return Object.fromEntries([...children].map(([key, child]) => [key, toData(child, [...path, key])]));
  return spelling === undefined || spelling === String(value) || FREE_OPTIONS.test(path.join("/")) ? value : spelling;
}

function childOf(node: SourceNode, step: string | number): SourceNode | undefined {
  const { children } = node;
  // A list of names stands for a mapping, as in `uses`, and a lone value for a list, as in `entry`.
  if (Array.isArray(children)) {
    return typeof step === "number" ? children[step] : children.find(({ value }) => value === step);
  }
  return typeof step === "number" ? node : children?.get(step);
}

/** The deepest node on `path`, and how many steps of the path lie beyond it. */
export function nearestNode(root: SourceNode, path: Path): { node: SourceNode; missing: number } {
  let node = root;
  for (const [index, step] of path.entries()) {
    const child = childOf(node, step);
    if (!child) return { node, missing: path.length - index };
    node = child;
  }
  return { node, missing: 0 };
}
