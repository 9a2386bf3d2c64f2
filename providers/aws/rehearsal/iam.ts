import { type Graph, resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { TYPES } from "../resource-facts.ts";
import type { Credentials } from "../runtime/signed-fetch.ts";
import { Refusal } from "./refusal.ts";
import { type Key, type Scope, sha256, verifySignature } from "./signature.ts";

interface Statement {
  Effect: "Allow" | "Deny";
  Action: string | string[];
  Resource?: string | string[];
  Principal?: { Service?: string };
  Condition?: Record<string, Record<string, string>>;
}

export interface Principal {
  arn: string;
  /** Throws unless a policy allows it. `facts` are the request's condition keys. */
  demand(action: string, resource: string, facts?: Record<string, string>): void;
}

/** The users, roles and policies of a Graph. */
export interface Iam {
  authenticate(request: Request, scope: Scope): Principal;
  /** Throws unless the role trusts `service`. */
  assume(roleArn: string, service: string): Principal & { credentials: Required<Credentials> };
}

const statementsOf = (policy: string): Statement[] => JSON.parse(policy).Statement;

function matches(patterns: string | string[] = [], value: string): boolean {
  const source = (pattern: string): string => pattern.replace(/[^\w*]/g, "\\$&").replaceAll("*", ".*");
  return [patterns].flat().some((pattern) => new RegExp(`^${source(pattern)}$`, "s").test(value));
}

function principal(arn: string, policies: { policy: string }[], log: (line: string) => void): Principal {
  const statements = policies.flatMap(({ policy }) => statementsOf(policy));
  return {
    arn,
    demand(action, resource, facts = {}) {
      const effects = statements
        .filter(({ Action, Resource }) => matches(Action, action) && matches(Resource, resource))
        .filter(({ Condition = {} }) =>
          Object.values(Condition).every((keys) => Object.entries(keys).every(([key, value]) => facts[key] === value)),
        )
        .map(({ Effect }) => Effect);
      if (effects.includes("Allow") && !effects.includes("Deny")) return;
      const message = `${arn} is not authorized to perform ${action} on ${resource}`;
      log(`IAM: ${message}`);
      throw new Refusal(403, "AccessDenied", message);
    },
  };
}

function sessionOf(roleArn: string): Required<Credentials> {
  const digest = sha256(roleArn);
  const accessKeyId = `ASIA${digest.slice(0, 16).toUpperCase()}`;
  return { accessKeyId, secretAccessKey: digest.slice(24), sessionToken: sha256(digest) };
}

export function iamOf(graph: Graph, log: (line: string) => void): Iam {
  type Identity = { name: string; arn: string; assumeRolePolicy: string };
  type Policy = { user?: string; role?: string; policy: string };
  const keys = new Map<string, Key & Principal>();
  const roles = resourcesOfType<Identity>(graph, TYPES.role);
  for (const { name, arn } of roles) {
    const policies = resourcesOfType<Policy>(graph, TYPES.rolePolicy).filter(({ role }) => role === name);
    const session = sessionOf(arn);
    keys.set(session.accessKeyId, { ...session, ...principal(arn, policies, log) });
  }
  for (const { id, user, secret } of resourcesOfType<{ user: string; secret: string }>(graph, TYPES.accessKey)) {
    const owner = resourcesOfType<Identity>(graph, TYPES.user).find(({ name }) => name === user);
    const policies = resourcesOfType<Policy>(graph, TYPES.userPolicy).filter((policy) => policy.user === user);
    if (owner) keys.set(id, { secretAccessKey: secret, ...principal(owner.arn, policies, log) });
  }

  return {
    authenticate: (request, scope) => verifySignature(request, scope, keys),
    assume(roleArn, service) {
      const trust = roles.filter(({ arn }) => arn === roleArn).flatMap((role) => statementsOf(role.assumeRolePolicy));
      const credentials = sessionOf(roleArn);
      const role = keys.get(credentials.accessKeyId);
      if (role && trust.some(({ Principal }) => Principal?.Service === service)) return { ...role, credentials };
      throw new Refusal(403, "AccessDenied", `The role ${roleArn} cannot be assumed by ${service}.`);
    },
  };
}
