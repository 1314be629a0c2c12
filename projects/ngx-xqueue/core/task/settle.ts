import {
  type ɵEnding,
  ɵmuteIfExpected,
  ɵrejectingThenable,
  ɵreportUncaught,
} from 'ngx-xqueue/private';
import type { Job } from './job';

/** Tells the job's caller how it ended. */
export function settle(job: Job, ending: ɵEnding, value: unknown): void {
  try {
    if (ending === 'completed') return job.resolve?.(value as never);
    if (ending === 'timedOut') return job.resolve?.(undefined as never);
    if (ending === 'canceled') ɵmuteIfExpected(job.promise, value);
    if (job.reject) job.reject(value);
    else job.resolve?.(ɵrejectingThenable(value) as never);
  } catch (error) {
    // Only the callbacks of the library's other entry points can throw here.
    ɵreportUncaught(error);
  }
}

/** A `settle` for `resolveInOrder`: each job waits for those that were added before it. */
export function settleInOrder(): typeof settle {
  const unsettled = new Map<number, () => void>();
  let nextToSettle = 1;
  return (job, ending, value) => {
    // The task whose slot a request has borrowed waits for that request.
    if (job.extras?.ɵborrowed) return settle(job, ending, value);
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
