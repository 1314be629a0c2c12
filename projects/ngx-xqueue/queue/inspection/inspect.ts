import { isWaiting } from '../port/job-ref';
import type { InspectedTask } from '../queue-state';
import type { ActiveJobs } from '../scheduler/active-jobs';
import { costOf, type Job } from '../task/job';
import type { Place } from './line-up';

/** The running jobs in the order of adding, and then those in `places`. */
export function inspect(jobs: ActiveJobs, places: readonly Place[]): InspectedTask[] {
  const describe = (
    job: Job,
    more: Pick<InspectedTask, 'since'> & Partial<InspectedTask>,
  ): InspectedTask => ({
    id: jobs.idOf(job),
    state: isWaiting(job) ? 'waiting' : 'running',
    priority: job.priority,
    cost: costOf(job),
    attempt: job.attempt?.attempt ?? 0,
    label: job.extras?.label,
    lane: job.extras?.lane,
    ...more,
  });
  return [
    ...jobs.running().map((job) => describe(job, { since: job.attempt!.startedAt })),
    ...places.map(({ job, waitingFor }, i) =>
      describe(job, { since: job.since, position: i + 1, waitingFor }),
    ),
  ];
}
