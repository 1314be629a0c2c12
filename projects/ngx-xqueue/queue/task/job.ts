import type { AsyncContext } from '../../util/async-context';
import type { Deadline } from '../../util/deadlines';
import type { Ranked } from '../../util/ranked-list';
import type { Lane } from '../lanes/lane';
import type { JobOptions, JobRef, JobState, Scope } from '../port/job-ref';
import type { QueueAddOptions, Task, TaskOptions } from './task';

/** A task's slot, while the requests that it began with have it. */
export interface SlotLoan {
  /** Requests that have not ended. The task has its slot back at 0. */
  borrowers: number;
}

/** A task's own options, and the bookkeeping that only some tasks need. */
export interface JobExtras extends QueueAddOptions, JobOptions {
  /** What `QueueAdapter.captureContext` returned. */
  callerContext?: unknown;
  stopWatchingSignal?: () => void;
  laneState?: Lane<Job>;
  slotLent?: SlotLoan;
  slotBorrowed?: SlotLoan;
}

/** One task, from `add` until it ends. Every field costs eight bytes for each waiting task. */
export interface Job extends Ranked<Job>, JobRef {
  readonly task: Task;
  /** A detached task has none. */
  resolve: ((value: never) => void) | undefined;
  /** Without it, `resolve` is given a thenable that rejects, which saves a fifth of the memory. */
  reject: ((reason: unknown) => void) | undefined;
  promise: Promise<unknown> | undefined;
  state: JobState;
  priority: number;
  /** When it began to wait, in whole milliseconds, which V8 stores without a box. */
  since: number;
  attempt: Attempt | undefined;
  /** The one deadline that it has at a time: `maxWait`, `timeout` or the end of a backoff. */
  deadline: Deadline | undefined;
  asyncContext: AsyncContext | undefined;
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
    since: 0,
    attempt: undefined,
    deadline: undefined,
    asyncContext: undefined,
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

export function scopeOf(job: Job): Scope | undefined {
  return job.extras?.limitScope;
}

export function rankOf(job: Job): number {
  return scopeOf(job)?.rank ?? 0;
}

/** One run of a task, and the argument that the task gets. */
export class Attempt implements TaskOptions {
  /** Made on first need, since a controller costs more than the rest of a task. */
  #controller: AbortController | undefined;
  #hasReturned = false;

  constructor(
    readonly attempt: number,
    readonly startedAt: number,
  ) {}

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    return this.#controller.signal;
  }

  /** Notes that the task's function has ended. Returns `false` if that was known. */
  markReturned(): boolean {
    const isNews = !this.#hasReturned;
    this.#hasReturned = true;
    return isNews;
  }

  abort(reason: unknown): void {
    this.#controller ??= new AbortController();
    this.#controller.abort(reason);
  }
}
