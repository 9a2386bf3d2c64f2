export { Deploy } from "./deploy.ts";
export { Site } from "./site.ts";
