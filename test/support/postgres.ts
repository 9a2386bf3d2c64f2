import { PostgresData } from "../../providers/local/infra/resources/postgres-data.ts";
import { PostgresServer } from "../../providers/local/infra/resources/postgres-server.ts";
import { startStoreServer } from "./store-server.ts";

export const startPostgres = () => startStoreServer(PostgresData, PostgresServer);
