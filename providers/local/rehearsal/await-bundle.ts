// What a spare worker runs. It loads the parts of Node that every bundle needs, and then waits for one.
import "node:crypto";
import "node:fs/promises";
import "node:http";
import "node:worker_threads";
import { pathToFileURL } from "node:url";

await new Response(new Request("http://localhost/").url).text();

// The listener stays, since without one the channel would not keep the process alive while the bundle loads.
const bundle = await new Promise<string>((resolve) => {
  process.on("message", (message: { bundle: string }) => resolve(message.bundle));
  process.once("disconnect", () => process.exit(1));
});
process.argv[1] = bundle;
await import(pathToFileURL(bundle).href);
