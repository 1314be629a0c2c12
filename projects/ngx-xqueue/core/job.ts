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
  /** Settles the promise of an ended task, once those before it have settled. */
  ɵsettle?: () => void;
}

/** One task, from `add` until it settles. Every field costs eight bytes for each waiting task. */
export class Job implements Ranked<Job> {
  state: JobState = 'waiting';
  priority = 0;
  order = 0;
  previous: Job | undefined;
  next: Job | undefined;
  slot = 0;
  /** Its neighbours in the roster. */
  older: Job | undefined;
  newer: Job | undefined;
  /** The current or last attempt. */
  attempt: Attempt | undefined;
  /** The one deadline that it has at a time: `maxWait`, `timeout` or the end of a backoff. */
  alarm: Alarm | undefined;
  extras: JobExtras | undefined;
  promise: Promise<unknown> | undefined;

  /** A detached task has neither `resolve` nor `reject`. */
  constructor(
    readonly task: Task,
    public resolve?: (value: never) => void,
    public reject?: (reason: unknown) => void,
  ) {}

  get cost(): number {
    return this.extras?.cost ?? 1;
  }

  get isWaiting(): boolean {
    return this.state === 'waiting' || this.state === 'backoff';
  }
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
