#!/usr/bin/env node
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const { launch } = require("../dist/bundled/launch.cjs");
await launch(require.resolve("../dist/bundled/waybill.cjs"), process.argv[2]).main();
