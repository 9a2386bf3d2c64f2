import { ManifestError } from "../../src/manifest/problems.ts";
import { loadPlan } from "../../src/plan/load-plan.ts";
import { scratch } from "../support/scratch.ts";

export const HEAD = "name: shop\nservices:\n  api:\n    entry: src/api.ts\n";
const SOURCES = { "src/api.ts": "", "src/billing.ts": "", "migrations/1.sql": "" };

export function planOf(manifest, { stack = "local", name = "waybill.yaml", files = {}, ...options } = {}) {
  return loadPlan(scratch({ ...SOURCES, ...files, [name]: manifest }), stack, { env: {}, ...options });
}

export function errorOf(...args) {
  try {
    planOf(...args);
  } catch (error) {
    if (error instanceof ManifestError) return error;
    throw error;
  }
  throw new Error("The manifest was accepted.");
}

export const problemsOf = (...args) =>
  errorOf(...args).problems.map(({ line, column, message, fix }) => `${line}:${column} ${message} ${fix}`);
