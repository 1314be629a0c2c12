import type { Job } from '../task/job';

/** The jobs that wait for their turn, in the order in which they should start. */
export interface WaitingList {
  readonly size: number;
  /** While the next job is still open to change: a cost that it has at least. */
  readonly leastCost?: number;
  /** The first job that neither its lane nor its scope holds back. */
  peek(): Job | undefined;
  /** In no particular order. */
  items(): Job[];
  add(job: Job): void;
  remove(job: Job): void;
  setPriority(job: Job, priority: number): void;
  /** Has `peek` pass over this job, and those of its scope, until `reopenScopes`. */
  closeScope?(job: Job): void;
  reopenScopes?(): void;
  isScopeClosed?(job: Job): boolean;
}
