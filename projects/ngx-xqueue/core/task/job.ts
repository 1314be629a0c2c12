import type { ɵDeadline, ɵJobOptions, ɵJobRef, ɵJobState, ɵRanked } from 'ngx-xqueue/private';
import type { QueueAddOptions, Task, TaskOptions } from './task';

/** A task's own options, and the bookkeeping that only some tasks need. */
export interface JobExtras extends QueueAddOptions, ɵJobOptions {
  /** What `QueueAdapter.captureContext` returned. */
  ɵcontext?: unknown;
  ɵstopListening?: () => void;
}

/** One task, from `add` until it ends. Every field costs eight bytes for each waiting task. */
export interface Job extends ɵRanked<Job>, ɵJobRef {
  readonly task: Task;
  /** A detached task has none. */
  resolve: ((value: never) => void) | undefined;
  /** Without it, `resolve` is given a thenable that rejects, which saves a fifth of the memory. */
  reject: ((reason: unknown) => void) | undefined;
  promise: Promise<unknown> | undefined;
  state: ɵJobState;
  attempt: Attempt | undefined;
  /** The one deadline that it has at a time: `maxWait`, `timeout` or the end of a backoff. */
  deadline: ɵDeadline | undefined;
  extras: JobExtras | undefined;
}

/** A literal and no class: V8 learns that jobs live long, and spares the collector copying them. */
export function createJob(task: Task, resolve?: Job['resolve'], reject?: Job['reject']): Job {
  return {
    task,
    resolve,
    reject,
    promise: undefined,
    state: 'waiting',
    attempt: undefined,
    deadline: undefined,
    extras: undefined,
    priority: 0,
    order: 0,
    previous: undefined,
    next: undefined,
    slot: 0,
  };
}

/** The job's extras, which are made on first need. */
export function extrasOf(job: Job): JobExtras {
  job.extras ??= {};
  return job.extras;
}

export function costOf(job: Job): number {
  return job.extras?.cost ?? 1;
}

/** One run of a task, and the argument that the task gets. */
export class Attempt implements TaskOptions {
  /** Made on first need, since a controller costs more than the rest of a task. */
  #controller: AbortController | undefined;

  constructor(
    readonly attempt: number,
    readonly startedAt: number,
  ) {}

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    return this.#controller.signal;
  }

  abort(reason: unknown): void {
    this.#controller ??= new AbortController();
    this.#controller.abort(reason);
  }
}
