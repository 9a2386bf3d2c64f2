import { createRequire } from "node:module";
import { Ajv } from "ajv";

const spec = createRequire(import.meta.url)("@netlify/open-api");
const ajv = new Ajv({ strict: false, validateFormats: false });

/** The spec allows any further key, and the API would ignore a misspelt one. */
function closed(schema) {
  if (schema.allOf) return closed({ properties: Object.assign({}, ...schema.allOf.map((part) => part.properties)) });
  const { properties, items, additionalProperties } = schema;
  const closedProperties = Object.entries(properties ?? {}).map(([key, value]) => [key, closed(value)]);
  return {
    ...schema,
    ...(items && { items: closed(items) }),
    ...(additionalProperties && { additionalProperties: closed(additionalProperties) }),
    ...(properties && { properties: Object.fromEntries(closedProperties), additionalProperties: false }),
  };
}

const operations = Object.entries(spec.paths).flatMap(([template, { parameters: shared = [], ...methods }]) => {
  const source = template.replace("{path}", "(?<path>.+)").replace(/\{(\w+)\}/g, "(?<$1>[^/]+)");
  return Object.entries(methods).map(([method, operation]) => ({
    ...operation,
    method: method.toUpperCase(),
    pattern: new RegExp(`^${spec.basePath}${source}$`),
    parameters: [...shared, ...(operation.parameters ?? [])],
  }));
});

export const API_HOST: string = spec.host;

function check(schema, value, what: string) {
  if (!ajv.validate(schema, value)) throw new Error(`${what}: ${JSON.stringify(ajv.errors)}`);
}

/** Finds a request's operation in Netlify's OpenAPI document, and throws unless the request conforms to it. */
export async function parseRequest(request: Request) {
  const url = new URL(request.url);
  const operation = operations.find(({ method, pattern }) => method === request.method && pattern.test(url.pathname));
  if (!operation) throw new Error(`There is no operation ${request.method} ${url.pathname}`);
  const { operationId, parameters, pattern, consumes = spec.consumes, responses } = operation;

  const query = Object.fromEntries(url.searchParams);
  for (const [name, value] of Object.entries(query)) {
    const declared = parameters.find((parameter) => parameter.in === "query" && parameter.name === name);
    if (!declared) throw new Error(`${operationId} has no parameter ${name}`);
    check({ type: declared.type, enum: declared.enum }, declared.type === "string" ? value : JSON.parse(value), name);
  }

  const bytes = Buffer.from(await request.arrayBuffer());
  const declaredBody = parameters.find((parameter) => parameter.in === "body");
  const type = request.headers.get("content-type");
  if (declaredBody ? !consumes.includes(type) : bytes.length > 0) throw new Error(`${operationId} takes no ${type}`);
  const json = type === "application/json" ? JSON.parse(bytes.toString()) : undefined;
  if (json) {
    declaredBody.closed ??= closed(declaredBody.schema);
    check(declaredBody.closed, json, operationId);
  }

  const groups = Object.entries(pattern.exec(url.pathname).groups ?? {});
  const path = Object.fromEntries(groups.map(([name, value]) => [name, decodeURIComponent(value as string)]));
  return { operationId, path, query, json, bytes, successStatus: Number(Object.keys(responses)[0]) };
}
