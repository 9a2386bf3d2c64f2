import { Cron } from "croner";
import type { ScheduledEvent } from "./protocol.ts";

function startJob(cron: string, fire: (event: ScheduledEvent) => void): Cron {
  const job = new Cron(cron, { utcOffset: 0 });
  let due = job.nextRun();
  return job.schedule(() => {
    fire({ cron, scheduledTime: due?.getTime() ?? Date.now() });
    due = job.nextRun();
  });
}

/** Returns a function that sets the schedules. One that stays keeps its timer, so no run is missed or repeated. */
export function scheduler(fire: (event: ScheduledEvent) => void): (patterns: string[]) => void {
  const jobs = new Map<string, Cron>();
  return (patterns) => {
    for (const [cron, job] of jobs) {
      if (patterns.includes(cron)) continue;
      job.stop();
      jobs.delete(cron);
    }
    for (const cron of patterns) {
      if (!jobs.has(cron)) jobs.set(cron, startJob(cron, fire));
    }
  };
}
