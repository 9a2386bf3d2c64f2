export { D1Migrations } from "./d1-migrations.ts";
export { R2Contents } from "./r2-contents.ts";
export { WorkersDevName } from "./workers-dev-name.ts";
