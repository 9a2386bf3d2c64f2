import { serverResource } from "../data/server-resource.ts";
import { postgresProgram, postgresUrl } from "../postgres/program.ts";

export const PostgresServer = serverResource({ program: postgresProgram, url: postgresUrl });
