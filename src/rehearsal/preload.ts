// Loaded before a rehearsed bundle, so that the bundle itself is exactly what would be uploaded.
import process from "node:process";
import { ROUTES_VARIABLE, type Routes, routedFetch } from "./routes.ts";

const routes: Routes = JSON.parse(process.env[ROUTES_VARIABLE] ?? '{"hosts":[]}');
globalThis.fetch = routedFetch(() => routes, globalThis.fetch);
