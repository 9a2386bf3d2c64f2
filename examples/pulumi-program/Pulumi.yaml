name: gallery
description: A plain Pulumi program that uses Waybill's components
# Node 22.18 and later run TypeScript themselves.
runtime: { name: nodejs, options: { typescript: false } }
main: index.ts
plugins:
  providers: [{ name: waybill, path: node_modules/waybill/bin }]
