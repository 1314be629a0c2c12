import type { Demand } from '../port/limit';
import type { QueueConfiguration } from '../queue-options';
import { costOf, type Job } from './job';

/** What the job asks of the limits of a queue with these options. */
export function demandOf(job: Job, options: QueueConfiguration<unknown>): Demand {
  const { extras } = job;
  const { reserve } = options;
  return {
    cost: costOf(job),
    transit: extras?.transit ?? options.transit ?? 0,
    reservedShare: reserve && job.priority < (reserve.priority ?? 1) ? reserve.share : 0,
    scope: extras?.limitScope,
    lane: extras?.laneState?.name,
  };
}
