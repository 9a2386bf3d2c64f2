import { type Instance, type Invocation, type Launch, startInstance } from "./instance.ts";

export type Answer = Parameters<Invocation["resolve"]>[0];

export interface InstancePool {
  invoke(event: object): Promise<Answer>;
  stop(): Promise<void>;
}

const MAX_INSTANCES = 16;

/** As on Lambda, an instance takes one event at a time. To spare this machine, they start one after another. */
export function instancePool(launch: Launch): InstancePool {
  const queue: Invocation[] = [];
  const all = new Set<Promise<Instance>>();
  let idle: Instance[] = [];
  let starting = false;
  let stopped = false;

  function start(): void {
    starting = true;
    let ready = false;
    const giveUp = setTimeout(async () => (await started).kill(), launch.timeoutMs);
    const settled = (): void => {
      if (!ready) starting = false;
      ready = true;
      clearTimeout(giveUp);
    };
    const started = startInstance(launch, {
      onIdle(instance) {
        settled();
        idle.push(instance);
        dispatch();
      },
      onExit(instance) {
        if (!ready) queue.shift()?.reject(new Error("The function failed to start."));
        settled();
        idle = idle.filter((other) => other !== instance);
        all.delete(started);
        dispatch();
      },
    });
    all.add(started);
  }

  function dispatch(): void {
    if (stopped) for (const { reject } of queue.splice(0)) reject(new Error("The function was replaced."));
    while (idle.length > 0 && queue.length > 0) idle.pop()?.invoke(queue.shift() as Invocation);
    if (queue.length > 0 && !starting && all.size < MAX_INSTANCES) start();
  }

  return {
    invoke: (event) =>
      new Promise((resolve, reject) => {
        queue.push({ payload: JSON.stringify(event), resolve, reject });
        dispatch();
      }),
    async stop() {
      stopped = true;
      dispatch();
      await Promise.all([...all].map(async (instance) => (await instance).kill()));
    },
  };
}
