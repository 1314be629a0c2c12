import type { Job } from './job';
import { failure, muteIfExpected, reportUncaught } from './reporting';

/** How a job ends. One that is `timedOut` counts as failed, but resolves `undefined`. */
export type Ending = 'completed' | 'failed' | 'canceled' | 'timedOut';

/** Tells the job's caller how it ended. */
export function settle(job: Job, ending: Ending, value: unknown): void {
  try {
    if (ending === 'completed') return job.resolve?.(value as never);
    if (ending === 'timedOut') return job.resolve?.(undefined as never);
    if (ending === 'canceled') muteIfExpected(job.promise, value);
    if (job.reject) job.reject(value);
    else job.resolve?.(failure(value) as never);
  } catch (error) {
    // Only the callbacks of the library's other entry points can throw here.
    reportUncaught(error);
  }
}
