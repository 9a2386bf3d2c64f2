import { serverDataResource } from "../data/server-resource.ts";
import { checkCluster, ensureCluster } from "../postgres/cluster.ts";

export const PostgresData = serverDataResource({ check: checkCluster, ensure: ensureCluster });
