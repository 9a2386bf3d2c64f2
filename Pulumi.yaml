name: file-drop
description: Waybill's example app
runtime: { name: nodejs, options: { typescript: false } }
main: dist/stacks/index.js
stackConfigDir: stacks
backend: { url: "file://.waybill/state?create_dir=true" }
plugins:
  providers: [{ name: waybill, path: bin }]
config:
  waybill:manifest: examples/file-drop/waybill.yaml
