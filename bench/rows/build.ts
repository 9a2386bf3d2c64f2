import { rmSync } from "node:fs";
import { join } from "node:path";
import { ENTRY, PROD, smallApp } from "../apps.ts";
import { type Command, timed, waybill } from "../commands.ts";
import { shovel, wrangler } from "../peers.ts";
import { compared, interleave, type Row } from "../row.ts";

const afresh = (command: Command, output: string) => (): Promise<number> => {
  rmSync(join(command.cwd, output), { recursive: true, force: true });
  return timed(command)();
};

export const build: Row = async ({ folder, rounds }) => {
  const peers = { wrangler: await wrangler(join(folder, "wrangler")), shovel: await shovel(join(folder, "shovel")) };
  const times = await interleave(rounds(7), {
    ours: afresh(waybill(smallApp(join(folder, "waybill")), ["build", ...PROD]), ".waybill"),
    wrangler: afresh(peers.wrangler.command("deploy", "--dry-run", "--outdir", "dist"), "dist"),
    shovel: afresh(peers.shovel.command("build", ENTRY, "--platform", "cloudflare"), "dist"),
  });
  return [
    compared("`build` for Cloudflare against `wrangler deploy --dry-run`", times.ours, times.wrangler, 0.25),
    compared("`build` for Cloudflare against `shovel build`", times.ours, times.shovel, 1),
  ];
};
