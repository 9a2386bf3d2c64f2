import * as z from "zod";

const text = z.string().optional();
const binding = z.looseObject({ binding: z.string() });
const route = z.union([z.string(), z.looseObject({ pattern: z.string(), custom_domain: z.boolean().optional() })]);

/** The top level of a Wrangler config, or one of its environments. */
export const environment = z.looseObject({
  name: text,
  main: text,
  account_id: text,
  minify: z.boolean().optional(),
  workers_dev: z.boolean().optional(),
  alias: z.record(z.string(), z.string()).optional(),
  define: z.record(z.string(), z.string()).optional(),
  assets: z.looseObject({ directory: text }).optional(),
  triggers: z.looseObject({ crons: z.array(z.string()).optional() }).optional(),
  route: route.optional(),
  routes: z.array(route).optional(),
  vars: z.record(z.string(), z.unknown()).optional(),
  secrets: z.looseObject({ required: z.array(z.string()).optional() }).optional(),
  compatibility_flags: z.array(z.string()).optional(),
  kv_namespaces: z.array(binding.extend({ id: text })).optional(),
  r2_buckets: z.array(binding.extend({ bucket_name: text })).optional(),
  d1_databases: z.array(binding.extend({ database_id: text, migrations_dir: text })).optional(),
});

export type Environment = z.output<typeof environment>;

export const wranglerConfig = environment.extend({ env: z.record(z.string(), environment).default({}) });
