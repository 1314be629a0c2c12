import { muteIfExpected, rejectingThenable, reportUncaught } from '../../util/reporting';
import type { Ending } from '../port/job-ref';
import type { Job } from './job';

/** Tells the job's caller how it ended. */
export function settle(job: Job, ending: Ending, value: unknown): void {
  try {
    if (ending === 'completed') return job.resolve?.(value as never);
    if (ending === 'timedOut') return job.resolve?.(undefined as never);
    if (ending === 'canceled') muteIfExpected(job.promise, value);
    if (job.reject) job.reject(value);
    else job.resolve?.(rejectingThenable(value) as never);
  } catch (error) {
    // Only the callbacks that were given to the port can throw here.
    reportUncaught(error);
  }
}

/** A `settle` for `resolveInOrder`: each job waits for those that were added before it. */
export function settleInOrder(): typeof settle {
  const unsettled = new Map<number, () => void>();
  let nextToSettle = 1;
  return (job, ending, value) => {
    // The task whose slot a request has borrowed waits for that request.
    if (job.extras?.slotBorrowed) return settle(job, ending, value);
    unsettled.set(job.order, () => settle(job, ending, value));
    while (unsettled.has(nextToSettle)) {
      const settleJob = unsettled.get(nextToSettle)!;
      unsettled.delete(nextToSettle);
      // Advance first: settling can run a callback that ends another job.
      nextToSettle++;
      settleJob();
    }
  };
}
