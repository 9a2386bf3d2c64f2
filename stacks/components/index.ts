export { App, type AppArgs } from "./app.ts";
export { Service, type ServiceArgs } from "./service.ts";
export type { StackArgs } from "./setting.ts";
export {
  Cache,
  type CacheArgs,
  Database,
  type DatabaseArgs,
  Directory,
  type DirectoryArgs,
  type Store,
} from "./store.ts";
