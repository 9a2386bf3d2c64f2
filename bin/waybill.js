#!/usr/bin/env node
import module from "node:module";

// Before anything is loaded, so that later runs skip compiling it. Node 20 has no such cache.
module.enableCompileCache?.();
await module
  .createRequire(import.meta.url)("../dist/bundled/waybill.cjs")
  .main();
