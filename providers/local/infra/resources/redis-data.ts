import { mkdir } from "node:fs/promises";
import { ensureStore, newPassword } from "../data/server-folder.ts";
import { serverDataResource } from "../data/server-resource.ts";
import { redisVersion } from "../redis/program.ts";

export const RedisData = serverDataResource({
  async check() {
    await redisVersion();
  },
  ensure: (folder) =>
    ensureStore(folder, { passwords: { write: newPassword(), read: newPassword() } }, () => mkdir(folder.data)),
});
