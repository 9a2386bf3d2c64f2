// Over its direct URL, Neon is plain Postgres.
export { Migrations } from "../../../local/infra/resources/migrations.ts";
export { Project } from "./project.ts";
