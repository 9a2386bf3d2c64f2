import { join } from "node:path";
import { installTool, linkTool } from "./tools.ts";

const VERSION = "1.5.0";

export const linkBun = (root: string) => linkTool(root, "bun", VERSION);

export const bunProgram = async () => join(await installTool("bun", VERSION), "bin/bun.exe");
