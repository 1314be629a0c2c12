import {
  type QueueAddOptions,
  type QueueLike,
  type Task,
  type TaskOptions,
  XQueue,
} from 'ngx-xqueue/core';
import {
  ɵcheckOptions,
  ɵrejectingThenable,
  ɵinvalid,
  type ɵJobRef,
  ɵnoop,
  ɵonAbort,
  ɵreportUncaught,
  type ɵRule,
  ɵrules,
} from 'ngx-xqueue/private';
import type { RunOptions } from './types';

export type Outcome<R> = PromiseSettledResult<R>;

const QUEUE: ɵRule = {
  description: 'an XQueue or an injected queue',
  accepts: (value) => 'ɵport' in Object(value),
};

/** Checks a runner's options, with rules for those of its own, and copies the ones that are set. */
export function checkRunOptions<T extends RunOptions>(options: T, own?: Record<string, ɵRule>): T {
  const checked = ɵcheckOptions(options, { queue: QUEUE, onProgress: ɵrules.function, ...own });
  for (const name of ['concurrency', 'rateLimit', 'clock', 'wait'] as (keyof T & string)[]) {
    if (checked.queue && name in checked)
      throw ɵinvalid(name, 'left out when queue is given', checked[name]);
  }
  return checked;
}

/** Calls a user's callback, whose failure must not break the run. */
export function notify<Args extends unknown[]>(
  callback: ((...args: Args) => void) | undefined,
  ...args: Args
): void {
  try {
    callback?.(...args);
  } catch (error) {
    ɵreportUncaught(error);
  }
}

/** The tasks of one run, on a queue of its own or on a shared one. */
export class Group {
  readonly queue: QueueLike<never>;
  /** Tasks that have yet to start for the first time. */
  unstarted = 0;
  total: number | undefined;
  isStopped = false;
  readonly #jobs = new Set<ɵJobRef>();
  readonly #onAbort: (reason: unknown) => void;
  #stopListening = ɵnoop;
  #completed = 0;
  #failed = 0;

  /** `options` must have been checked. */
  constructor(
    public options: RunOptions,
    onAbort: (reason: unknown) => void,
  ) {
    const { queue, concurrency, rateLimit, clock } = options;
    this.queue = queue ?? new XQueue({ concurrency, rateLimit, clock });
    this.#onAbort = onAbort;
  }

  /** Tasks that wait or run. */
  get open(): number {
    return this.#jobs.size;
  }

  /** Calls `onAbort` if the signal has aborted, or when it does before `rest` or `stop`. */
  listen(): void {
    const { signal } = this.options;
    if (signal?.aborted) this.#onAbort(signal.reason);
    else if (signal && this.#stopListening === ɵnoop) {
      this.#stopListening = ɵonAbort(signal, () => this.#onAbort(signal.reason));
    }
  }

  rest(): void {
    this.#stopListening();
    this.#stopListening = ɵnoop;
  }

  /** Makes a job, for `submit`. `onEnd` is called before the queue starts another task. */
  prepare<R>(task: Task<R>, onEnd: (outcome: Outcome<R>) => void, onStart = ɵnoop): ɵJobRef {
    let hasStarted = false;
    const run = (options: TaskOptions): unknown => {
      if (!hasStarted) this.unstarted--;
      hasStarted = true;
      try {
        return task(options);
      } catch (error) {
        // A rejected promise would let other tasks start first.
        return ɵrejectingThenable(error);
      } finally {
        onStart();
      }
    };
    const end = (outcome: Outcome<R>): void => {
      if (!hasStarted) this.unstarted--;
      this.#jobs.delete(job);
      onEnd(outcome);
    };
    const job = this.queue.ɵport.createJob(
      run,
      (value: R) => end({ status: 'fulfilled', value }),
      (reason) => end({ status: 'rejected', reason }),
    );
    this.unstarted++;
    this.#jobs.add(job);
    return job;
  }

  submit(job: ɵJobRef, own?: QueueAddOptions): void {
    const { signal, timeout, retry } = this.options;
    const options = { signal, timeout, retry, throwOnTimeout: true, ...own };
    this.queue.ɵport.submit(job, this.queue.ɵoptions?.(options as never) ?? options);
  }

  report({ status }: Outcome<unknown>): void {
    if (status === 'fulfilled') this.#completed++;
    else this.#failed++;
    const { onProgress } = this.options;
    if (onProgress)
      notify(onProgress, { completed: this.#completed, failed: this.#failed, total: this.total });
  }

  /** Aborts this run's tasks, and no others. */
  stop(reason: unknown): void {
    this.isStopped = true;
    this.rest();
    this.queue.ɵport.cancel([...this.#jobs], reason);
  }
}
