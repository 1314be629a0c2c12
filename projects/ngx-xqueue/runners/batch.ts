import type { QueueAddOptions, Task } from 'ngx-xqueue/core';
import { ɵcheck, ɵcheckOptions, ɵrules } from 'ngx-xqueue/private';
import { checkRunOptions, Group, type Outcome } from './group';
import type { RunOptions } from './types';

export interface XBatchOptions extends RunOptions {
  /** `add` waits while this many tasks have yet to start. Default: the concurrency. */
  buffer?: number;
}

/** Tasks that a producer adds at the pace at which they run, and that are awaited together. */
export class XBatch<T = unknown> {
  readonly #group: Group;
  readonly #buffer: number;
  readonly #outcomes: Outcome<T>[] = [];
  /** The calls of `add` that wait for room, by their index. */
  readonly #blocked = new Map<number, () => void>();
  readonly #watchers = new Set<() => void>();
  #added = 0;
  #admitted = 0;
  #isAdmitting = false;
  #failsFast = false;
  #firstFailure: PromiseRejectedResult | undefined;
  #stopReason: unknown;

  constructor(options: XBatchOptions = {}) {
    const checked = checkRunOptions(options, { buffer: ɵrules.count });
    this.#group = new Group(checked, (reason) => this.#stop(reason));
    this.#buffer = checked.buffer ?? this.#group.queue.ɵport.state.concurrency;
  }

  /** Resolves once there was room for the task. Once the batch has stopped, the task is not run. */
  add(task: Task<T>, options: Omit<QueueAddOptions, 'throwOnTimeout'> = {}): Promise<void> {
    return new Promise((resolve, reject) => {
      const group = this.#group;
      ɵcheck('task', task, ɵrules.function);
      const own = ɵcheckOptions(options);
      group.listen();
      if (group.isStopped) return reject(this.#stopReason);
      const index = this.#added++;
      this.#blocked.set(index, () => {
        if (!group.isStopped) {
          group.submit(
            group.prepare(task, (outcome) => this.#end(index, outcome), this.#review),
            own,
          );
        }
        resolve();
      });
      this.#review();
    });
  }

  /** Resolves the results in the order of adding. The first failure aborts the rest, and rejects. */
  async failFast(): Promise<T[]> {
    this.#failsFast = true;
    if (this.#firstFailure) this.#stop(this.#firstFailure.reason);
    return this.allSettled();
  }

  /** Waits for every task. Rejects with an `AggregateError` of the failures, if there are any. */
  async allSettled(): Promise<T[]> {
    await new Promise<void>((resolve) => {
      this.#watchers.add(resolve);
      this.#review();
    });
    if (this.#group.isStopped) throw this.#stopReason;
    const errors = this.#outcomes.flatMap((outcome) =>
      outcome.status === 'rejected' ? [outcome.reason] : [],
    );
    if (errors.length)
      throw new AggregateError(
        errors,
        `ngx-xqueue: ${errors.length} of ${this.#added} tasks failed`,
      );
    return this.#outcomes.map((outcome) => (outcome as PromiseFulfilledResult<T>).value);
  }

  #end(index: number, outcome: Outcome<T>): void {
    if (this.#group.isStopped) return;
    this.#outcomes[index] = outcome;
    this.#group.report(outcome);
    if (outcome.status === 'rejected') this.#firstFailure ??= outcome;
    if (this.#failsFast && this.#firstFailure) this.#stop(this.#firstFailure.reason);
    else this.#review();
  }

  #stop(reason: unknown): void {
    if (this.#group.isStopped) return;
    this.#stopReason = reason;
    this.#group.stop(reason);
    this.#review();
  }

  /** Lets in the tasks that there is room for, and tells the watchers once nothing is left. */
  readonly #review = (): void => {
    const group = this.#group;
    if (this.#isAdmitting) return;
    this.#isAdmitting = true;
    while (this.#blocked.size && group.unstarted < this.#buffer) {
      const admit = this.#blocked.get(this.#admitted)!;
      this.#blocked.delete(this.#admitted++);
      admit();
    }
    this.#isAdmitting = false;
    if (group.open) return;
    group.rest();
    for (const resolve of this.#watchers) resolve();
    this.#watchers.clear();
  };
}
