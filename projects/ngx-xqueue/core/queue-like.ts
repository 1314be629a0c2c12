import type { Job } from './job';
import type { Scheduler } from './scheduler';
import type { QueueAddOptions } from './types';

/** An `XQueue`, a queue service or the result of `injectQueue`. Not for implementing. */
export interface QueueLike<AddOptions = QueueAddOptions> {
  readonly ɵscheduler: Scheduler;
  /** Turns a task's options into those of the plain queue. */
  ɵoptions?(options: AddOptions | undefined): QueueAddOptions | undefined;
}

/** `add` for a job with callbacks, which learn of its end before the next job starts. */
export function submit<AddOptions>(
  queue: QueueLike<AddOptions>,
  job: Job,
  options: AddOptions | undefined,
): void {
  queue.ɵscheduler.submit(job, queue.ɵoptions?.(options) ?? (options as QueueAddOptions));
}
