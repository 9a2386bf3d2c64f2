# yaml-language-server: $schema=../../schema/waybill.schema.json
name: file-drop

services:
  web:
    entry: src/web.ts
    env: { KEEP_HOURS: 24, MAX_MEGABYTES: 100 }
    secrets: [SIGNING_KEY]
    cron: ["0 * * * *"]
    headers:
      "/*":
        Content-Security-Policy: default-src 'self'
        Referrer-Policy: no-referrer
        X-Content-Type-Options: nosniff

caches:
  listings: { ttl: 60 }

directories:
  uploads: {}

databases:
  main:
    - { type: sqlite, migrations: migrations, if: { platform: [node, bun, cloudflare] } }
    - { type: postgres, migrations: migrations }

# The same source on every target. `waybill dev --stack NAME` rehearses one on this machine, with no account.
stacks:
  bun: { target: bun }
  cloudflare: { target: cloudflare }
  # These three platforms take requests of about 4.5 MB at most.
  aws: { target: aws, services: { web: { env: { MAX_MEGABYTES: 4 } } } }
  netlify: { target: netlify, services: { web: { env: { MAX_MEGABYTES: 4 } } } }
  vercel:
    target: vercel
    # The free plan runs a schedule once a day at most.
    services: { web: { env: { MAX_MEGABYTES: 4 }, cron: ["0 3 * * *"] } }
  fastly:
    target: fastly
    # This block puts the files on R2. Fastly has no scheduler, so a Worker deletes the expired ones.
    cloudflare: {}
    services:
      web: { cron: null }
      sweeper:
        {
          entry: src/web.ts,
          target: cloudflare,
          public: false,
          assets: false,
          cron: ["0 * * * *"],
          uses: [uploads, main],
        }
