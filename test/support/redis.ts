import { RedisData } from "../../providers/local/infra/resources/redis-data.ts";
import { RedisServer } from "../../providers/local/infra/resources/redis-server.ts";
import { startStoreServer } from "./store-server.ts";

export const startRedis = () => startStoreServer(RedisData, RedisServer);
