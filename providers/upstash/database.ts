export const REDIS_DATABASE = "upstash:index/redisDatabase:RedisDatabase";
export const HOST_SUFFIX = ".upstash.io";
export const DEFAULT_REGION = "us-east-1";

/** Upstash's API may give the endpoint as a bare name. */
export function restHost(endpoint: string): string {
  return endpoint.includes(".") ? endpoint : endpoint + HOST_SUFFIX;
}

/** The `region` input, which names the cloud of the primary region. Undefined if that is no cloud's region. */
export function cloudOf(primaryRegion: string): "global" | "gcp-global" | undefined {
  if (/^[a-z]{2}-[a-z]+-\d$/.test(primaryRegion)) return "global";
  return /^[a-z]+-[a-z]+\d$/.test(primaryRegion) ? "gcp-global" : undefined;
}

/** The provider's id for a database is not the API's. */
export const stateId = (databaseId: string): string => `upstash-database-${databaseId}`;
