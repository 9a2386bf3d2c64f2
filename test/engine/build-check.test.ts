import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { waitForBuild } from "../../src/engine/build-check.ts";

async function serving(...builds: string[]) {
  const server = createServer((_request, response) => response.end(builds.length > 1 ? builds.shift() : builds[0]));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { service: "api", url: `http://127.0.0.1:${server.address().port}`, buildId: "new", builds };
}

test("waits while the old build is still served", async () => {
  const check = await serving("old", "old", "new");
  await waitForBuild(check);
  expect(check.builds).toEqual(["new"]);
});

test("fails when the new build never shows, and says what does", async () => {
  await expect(waitForBuild({ ...(await serving("old")), patienceMs: 200 })).rejects.toThrow('it reports "old"');
});
