export const PROJECT = "waybill:neon:Project";
export const MIGRATIONS = "waybill:neon:Migrations";
export const HOST_SUFFIX = ".neon.tech";
export const DEFAULT_REGION = "aws-us-east-1";

// The same names as on local Postgres, so that a migration may refer to them.
export const DATABASE = "app";
export const OWNER = "app";
export const READER = "reader";

export interface ProjectInputs {
  name: string;
  regionId: string;
  orgId?: string;
}

export interface ProjectOutputs {
  projectId: string;
  /** The pooler's host. */
  host: string;
  directUrl: string;
  pooledUrl: string;
  /** Pooled, as a role that cannot write. */
  readUrl: string;
}

export const SECRET_OUTPUTS: (keyof ProjectOutputs)[] = ["directUrl", "pooledUrl", "readUrl"];
