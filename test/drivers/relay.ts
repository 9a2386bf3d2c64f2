import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";

/** Stands in front of a test's server, and can go away and come back as a restarting server does. */
export async function relay(url: string) {
  const target = new URL(url);
  const sockets = new Set<Socket>();
  let down = false;
  const server = createServer((client) => {
    if (down) return void client.destroy();
    const upstream = connect(Number(target.port), target.hostname);
    for (const socket of [client, upstream]) sockets.add(socket.on("error", () => {}));
    client.pipe(upstream).pipe(client);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  function stop() {
    down = true;
    for (const socket of sockets) socket.destroy();
  }
  onTestFinished(() => {
    stop();
    server.close();
  });
  const front = new URL(url);
  front.port = String((server.address() as AddressInfo).port);
  return {
    url: front.href,
    stop,
    start() {
      down = false;
    },
  };
}
