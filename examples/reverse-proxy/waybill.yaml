# yaml-language-server: $schema=../../schema/waybill.schema.json
name: reverse-proxy

services:
  proxy:
    entry: src/proxy.ts
    env: { ORIGIN: "$ORIGIN || 'http://127.0.0.1:8000'" }
    port: $PORT || 8080
    httpCache:
      cache: pages
      # A client's reload reaches the origin. On a public site, leave this out.
      ignoreRequestCacheControl: false
      # Whatever garbled an Age header upstream may have held the response for any length of time.
      strictAge: true

caches:
  pages: { type: memory }
