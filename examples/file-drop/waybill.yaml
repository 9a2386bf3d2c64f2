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
