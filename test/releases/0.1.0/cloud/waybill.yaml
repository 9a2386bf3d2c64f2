name: notes
caches:
  workers: { provider: cloudflare }
  dynamo: { provider: aws }
  compute: { provider: fastly }
  redis: { type: redis }
directories:
  r2: {}
  s3: { provider: aws }
databases:
  d1: { type: sqlite, migrations: migrations }
  neon: { type: postgres }
stacks:
  kept: { target: cloudflare }
