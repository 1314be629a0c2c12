import type { QueueAddOptions, Task } from '../queue/task/task';
import { check } from '../util/options/check';
import { checkOptions } from '../util/options/check-options';
import { rules } from '../util/options/rules';
import { captureCallerContext } from './caller-context';
import { checkRunOptions, type RunOptions } from './run-options';
import { type Outcome, TaskGroup } from './task-group';

/** Options of `XBatch`. */
export interface XBatchOptions extends RunOptions {
  /** `add` waits while this many tasks have yet to start: from 1. Default: the concurrency. */
  buffer?: number;
}

/**
 * Tasks that a producer adds at the pace at which they run, and that are awaited together.
 *
 * @example
 * const batch = new XBatch<Response>({ concurrency: 4 });
 * for (let page = 1; page <= 100; page++) await batch.add(() => fetch(`/api/pages/${page}`));
 * const responses = await batch.allSettled();
 */
export class XBatch<T = unknown> {
  readonly #group: TaskGroup;
  readonly #buffer: number;
  readonly #outcomes: Outcome<T>[] = [];
  /** For each call of `add` that waits for room, by its index: the function that completes it. */
  readonly #blockedAdds = new Map<number, () => void>();
  readonly #idleWaiters: (() => void)[] = [];
  #added = 0;
  #admitted = 0;
  #isAdmitting = false;
  #failsFast = false;
  #firstFailure: PromiseRejectedResult | undefined;
  #stopReason: unknown;

  /** Throws a `TypeError` for a bad option. */
  constructor(options: XBatchOptions = {}) {
    const checked = checkRunOptions('XBatch', options, { buffer: rules.count });
    this.#group = new TaskGroup(checked, (reason) => this.#stop(reason));
    this.#buffer = checked.buffer ?? this.#group.queue.ɵport.state.concurrency;
  }

  /**
   * Queues a task, and resolves once there was room for it. Its result comes from `allSettled` or
   * `failFast`. Once the batch has stopped, the task is not run, and this rejects with the reason.
   */
  add(task: Task<T>, options: Omit<QueueAddOptions, 'throwOnTimeout'> = {}): Promise<void> {
    return new Promise((resolve, reject) => {
      check('task', task, rules.function);
      const checked = checkOptions(options);
      this.#group.watchSignal();
      if (this.#group.isStopped) return reject(this.#stopReason);
      const index = this.#added;
      this.#added++;
      const inCallerContext = captureCallerContext();
      this.#blockedAdds.set(index, () => {
        inCallerContext(() => this.#submit(index, task, checked));
        resolve();
      });
      this.#advance();
    });
  }

  /** Resolves the results in the order of adding. The first failure aborts the rest, and rejects. */
  async failFast(): Promise<T[]> {
    this.#failsFast = true;
    if (this.#firstFailure) this.#stop(this.#firstFailure.reason);
    return this.allSettled();
  }

  /**
   * Waits for every task, and resolves the results in the order of adding. Rejects with an
   * `AggregateError` of the failures if there are any, or with the reason of `signal`.
   */
  async allSettled(): Promise<T[]> {
    await new Promise<void>((resolve) => {
      this.#idleWaiters.push(resolve);
      this.#advance();
    });
    if (this.#group.isStopped) throw this.#stopReason;
    const errors = this.#outcomes.flatMap((outcome) =>
      outcome.status === 'rejected' ? [outcome.reason] : [],
    );
    if (errors.length) {
      throw new AggregateError(
        errors,
        `ngx-xqueue: ${errors.length} of ${this.#added} tasks failed`,
      );
    }
    return this.#outcomes.map((outcome) => (outcome as PromiseFulfilledResult<T>).value);
  }

  #submit(index: number, task: Task<T>, options: QueueAddOptions): void {
    if (this.#group.isStopped) return;
    const onEnd = (outcome: Outcome<T>): void => this.#onTaskEnd(index, outcome);
    this.#group.submit(this.#group.createJob(task, onEnd, this.#advance), options);
  }

  #onTaskEnd(index: number, outcome: Outcome<T>): void {
    if (this.#group.isStopped) return;
    this.#outcomes[index] = outcome;
    this.#group.reportProgress(outcome);
    if (outcome.status === 'rejected') this.#firstFailure ??= outcome;
    if (this.#failsFast && this.#firstFailure) this.#stop(this.#firstFailure.reason);
    else this.#advance();
  }

  #stop(reason: unknown): void {
    if (this.#group.isStopped) return;
    this.#stopReason = reason;
    this.#group.stop(reason);
    this.#advance();
  }

  /** Submits the tasks that there is room for, and resolves the idle waiters once none is left. */
  readonly #advance = (): void => {
    if (this.#isAdmitting) return;
    this.#isAdmitting = true;
    while (this.#blockedAdds.size && this.#group.unstarted < this.#buffer) {
      const completeAdd = this.#blockedAdds.get(this.#admitted)!;
      this.#blockedAdds.delete(this.#admitted);
      this.#admitted++;
      completeAdd();
    }
    this.#isAdmitting = false;
    if (this.#group.unfinished) return;
    this.#group.unwatchSignal();
    for (const resolve of this.#idleWaiters.splice(0)) resolve();
  };
}
