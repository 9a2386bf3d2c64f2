export { type CORSOptions, cors } from "./cors.ts";
export { type LoggerOptions, logger } from "./logger.ts";
export { type TrailingSlashMode, trailingSlash } from "./trailing-slash.ts";
