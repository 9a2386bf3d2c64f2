name: conformance

services:
  web:
    # scoped.js holds all that needs a request scope, so that a stack can leave it out.
    entry: [src/functions.js, src/listeners.js, src/scoped.js, src/object.js]
    calls: [inner]
    env: { GREETING: 'héllo "wörld" $$5', DIGITS: 012345 }
    secrets: [SECRET]
    cron: ["*/5 * * * *"]
    files: [conf/*.json]
    imports:
      - { import: chosen, from: not-installed, if: { stack: never } }
      - { import: chosen, from: ./src/imported.js }
      - { import: [named], from: ./src/imported.js }
      - { import: renamed, from: ./src/imported.js, export: named }
    headers:
      "/*": { Referrer-Policy: no-referrer }
      "/docs/*": { X-Rule: docs }
      "/ruled/:name": { X-Rule: named }
  inner:
    entry: src/inner.js
    public: false
    httpCache: true
    assets: false
    uses: { kv: read, files: read, postgres: read }

caches:
  kv: { ttl: 600 }
  redis: { type: redis, ttl: 600 }
  memory: { type: memory }
  "few-*": { type: memory, maxEntries: 2 }
  custom: { module: ./src/custom-cache.js, export: customCache, options: { label: mine } }

directories:
  files: {}

databases:
  sqlite: { type: sqlite, migrations: migrations }
  postgres: { type: postgres, migrations: migrations }

logging:
  sinks:
    kept: { module: ./src/kept-sink.js, export: keptSink, options: { prefix: "kept:" } }
  loggers:
    - { category: [app], level: debug, sinks: [kept], parentSinks: override }
    - { category: [app, quiet], level: error }

stacks:
  local:
    target: node
    services: { web: { port: 0 } }

  bun:
    target: bun
    services: { web: { port: 0, workers: 2 } }

  cloudflare:
    target: cloudflare

  aws:
    target: aws
    databases: { sqlite: false }

  fastly:
    target: fastly
    services: { web: { cron: null } }
    databases: { sqlite: false }

  vercel:
    target: vercel
    databases: { sqlite: false }

  vercel-edge:
    target: vercel
    services: { web: { runtime: edge }, inner: { runtime: edge } }
    databases: { sqlite: false }

  netlify:
    target: netlify
    databases: { sqlite: false }

  netlify-edge:
    target: netlify
    services: { web: { runtime: edge, cron: null }, inner: { runtime: edge } }
    databases: { sqlite: false }
