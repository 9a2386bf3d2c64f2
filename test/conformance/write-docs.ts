import { writeFileSync } from "node:fs";
import { TARGETS_PAGE, targetsPage } from "./tables.ts";

writeFileSync(TARGETS_PAGE, await targetsPage());
