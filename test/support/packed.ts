import { join } from "node:path";
import { packageRoot } from "../../src/package-files.ts";
import { installOnce } from "../../src/tool-cache.ts";
import { start, succeeds } from "./project.ts";

/** The file that `npm pack` makes of this checkout. Packed once for the whole run. */
export async function packedTarball() {
  const { version } = (await import("../../package.json")).default;
  const [folder, proof] = [join(process.env.TEST_RUN_FOLDER as string, "packed"), `waybill-${version}.tgz`];
  const install = async (staging: string) => {
    await succeeds(start("npm", ["pack", "--silent", "--pack-destination", staging], packageRoot).done);
  };
  await installOnce({ folder, proof, install });
  return join(folder, proof);
}
