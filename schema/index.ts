export type { CacheSettings, DatabaseSettings, DirectorySettings, ServiceSettings } from "./literal.ts";
export { type Manifest, type ManifestInput, manifestSchema } from "./manifest.ts";
