import type { Job } from '../task/job';

/** The jobs that may start, in the order in which they should. */
export interface WaitingList {
  readonly size: number;
  /** While the next job is still open to change: a cost that it has at least. */
  readonly leastCost?: number;
  peek(): Job | undefined;
  items(): Job[];
  add(job: Job): void;
  remove(job: Job): void;
  setPriority(job: Job, priority: number): void;
}
