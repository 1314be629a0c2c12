/** What a job's function is called with: the shape of the public `TaskOptions`. */
export interface AttemptRef {
  readonly signal: AbortSignal;
  readonly attempt: number;
}

/** A job in `backoff` has failed, and waits out the delay before its retry. */
export type JobState = 'waiting' | 'running' | 'backoff' | 'ended';

/** A job is a task on its way through a queue. This is what other entry points see of one. */
export interface JobRef {
  readonly state: JobState;
  /** The current or last attempt. `undefined` before the first start, and after the callbacks. */
  readonly attempt: AttemptRef | undefined;
}

/** Whether the job waits, for its turn or in a backoff. */
export function isWaiting({ state }: JobRef): boolean {
  return state === 'waiting' || state === 'backoff';
}
