export { Package } from "./package.ts";
export { Secrets } from "./secrets.ts";
export { Token } from "./token.ts";
