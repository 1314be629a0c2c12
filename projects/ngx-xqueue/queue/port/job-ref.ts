import type { TaskOptions } from '../task/task';
import type { JobTrack } from './job-track';

/** A job in `backoff` has failed, and waits out the delay before its retry. */
export type JobState = 'waiting' | 'running' | 'backoff' | 'ended';

/** How a job ends. One that is `timedOut` counts as failed, but resolves `undefined`. */
export type Ending = 'completed' | 'failed' | 'canceled' | 'timedOut';

/** Stands for jobs that wait for the same thing. */
export interface Scope {
  /** A small integer. Its jobs go after those of a lower one, whatever the priorities. Other jobs have 0. */
  readonly rank: number;
}

/**
 * Options of a job that only the library sets. They travel with the public ones and with those of a
 * `queueClass`, so none has a name that a user would choose.
 */
export interface JobOptions {
  /** Groups jobs for `cancel`. */
  cancelGroup?: object;
  /** What the job has in common with others, for `Limit.scopeReadyAt`. */
  limitScope?: Scope;
  /**
   * The job is an HTTP request. If a task of the same queue submits it while starting, it takes
   * over that task's slot, quota, priority and place. Its caller keeps the app unstable, so the
   * queue does not.
   */
  borrowsSlot?: boolean;
  /** Every job of a monitored queue has one. */
  jobTrack?: JobTrack;
}

/** A job is a task on its way through a queue. This is what other folders see of one. */
export interface JobRef {
  readonly state: JobState;
  readonly priority: number;
  /** The current or last attempt. `undefined` before the first start, and after the callbacks. */
  readonly attempt: TaskOptions | undefined;
  /** Its options but for `priority`, if it has any. */
  readonly extras:
    | Readonly<
        JobOptions & {
          id?: string;
          label?: string;
          lane?: string;
          cost?: number;
          actualCost?: unknown;
          /** The same for all the jobs of a lane, once they have been in line. */
          laneState?: { readonly busy: number };
        }
      >
    | undefined;
}

/** Whether the job waits, for its turn or in a backoff. */
export function isWaiting({ state }: JobRef): boolean {
  return state === 'waiting' || state === 'backoff';
}
