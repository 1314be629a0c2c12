import type { Alarm } from './alarms';
import type { Ranked } from './ranked-list';
import type { QueueAddOptions, Task, TaskOptions } from './types';

export type JobState = 'waiting' | 'running' | 'backoff' | 'ended';

/** A task's own options, and the bookkeeping that only some tasks need. */
export interface JobExtras extends QueueAddOptions {
  /** Groups tasks that are canceled together. */
  ɵowner?: unknown;
  /** What `Host.capture` returned. */
  ɵscope?: unknown;
  ɵstopListening?: () => void;
}

/** One task, from `add` until it ends. Every field costs eight bytes for each waiting task. */
export interface Job extends Ranked<Job> {
  readonly task: Task;
  /** A detached task has none. */
  resolve: ((value: never) => void) | undefined;
  /** Without it, `resolve` is given a thenable that rejects, which saves a fifth of the memory. */
  reject: ((reason: unknown) => void) | undefined;
  promise: Promise<unknown> | undefined;
  state: JobState;
  /** The current or last attempt. */
  attempt: Attempt | undefined;
  /** The one deadline that it has at a time: `maxWait`, `timeout` or the end of a backoff. */
  alarm: Alarm | undefined;
  extras: JobExtras | undefined;
}

/** A literal and no class: V8 learns that these live long, and spares the collector copying them. */
export function createJob(task: Task, resolve?: Job['resolve'], reject?: Job['reject']): Job {
  return {
    task,
    resolve,
    reject,
    promise: undefined,
    state: 'waiting',
    attempt: undefined,
    alarm: undefined,
    extras: undefined,
    priority: 0,
    order: 0,
    previous: undefined,
    next: undefined,
    slot: 0,
  };
}

export function costOf(job: Job): number {
  return job.extras?.cost ?? 1;
}

export function isWaiting({ state }: Job): boolean {
  return state === 'waiting' || state === 'backoff';
}

/** One run of a task, and the argument that the task gets. */
export class Attempt implements TaskOptions {
  #controller: AbortController | undefined;

  constructor(
    readonly attempt: number,
    readonly startedAt: number,
  ) {}

  get signal(): AbortSignal {
    return (this.#controller ??= new AbortController()).signal;
  }

  abort(reason: unknown): void {
    (this.#controller ??= new AbortController()).abort(reason);
  }
}
