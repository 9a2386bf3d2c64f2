import type { App } from "./app.ts";
import { setHost } from "./current-host.ts";
import type { Host } from "./host.ts";

/** The adapter for no platform: whoever imports the bundle gives it a Host, and drives the App. */
export function embed(app: App): (host: Host) => App {
  return (host) => {
    setHost(host);
    return app;
  };
}
