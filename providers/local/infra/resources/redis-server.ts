import { serverResource } from "../data/server-resource.ts";
import { redisProgram, redisUrl } from "../redis/program.ts";

export const RedisServer = serverResource({ program: redisProgram, url: redisUrl });
