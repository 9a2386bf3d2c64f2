export { Folder } from "./folder.ts";
export { Migrations } from "./migrations.ts";
export { PostgresData } from "./postgres-data.ts";
export { PostgresServer } from "./postgres-server.ts";
export { Process } from "./process.ts";
export { RedisData } from "./redis-data.ts";
export { RedisServer } from "./redis-server.ts";
export { SqliteFile } from "./sqlite-file.ts";
