import type { JobRef } from '../../queue/port/job-ref';
import type { QueueAddOptions, TaskOptions } from '../../queue/task/task';
import { onAbort } from '../../util/abort';
import { checkOptions } from '../../util/options/check-options';
import { itemOptionsReader } from '../per-item';
import type { RunOptions } from '../run-options';
import { type Outcome, TaskGroup } from '../task-group';
import { type Call, rejectCall, settleCalls } from './call';
import { TurnEnd } from './turn-end';
import { weighInput } from './weigh-input';

/** Options of `xBatched`. Each batch is one task. */
export interface XBatchedOptions<Input = unknown> extends RunOptions {
  /** Most inputs in one batch: an integer from 1. Default: `Infinity`. */
  maxSize?: number;
  /**
   * Most weight in one batch: above 0. A call whose input alone is heavier rejects with a
   * `TypeError`. Default: `Infinity`.
   */
  maxWeight?: number;
  /**
   * An input's part of `maxWeight`: a finite number from 0. With anything else, that call rejects
   * with a `TypeError`. Default: a Blob's size, or else 1.
   */
  weigh?(input: Input): number;
  /**
   * Milliseconds for which a batch gathers calls before it is queued, counted from its first. A full
   * batch does not wait. Default: 0, which gathers the calls of one turn of the event loop.
   */
  wait?: number;
}

/** Calls that go to the bulk function together. */
interface Batch<T, R> {
  /** In the order of calling, without those that have aborted. */
  readonly calls: Set<Call<T, R>>;
  weight: number;
  /** Set while it gathers for `wait`. */
  stopTimer: (() => void) | undefined;
  /** Set once it is in the queue. */
  job: JobRef | undefined;
}

/** Gathers the calls of one `xBatched` function into batches, and takes each through the queue. */
export class Batcher<T, R> {
  readonly #group: TaskGroup;
  readonly #turnEnd = new TurnEnd();
  readonly #optionsFor: ((inputs: T[]) => QueueAddOptions) | undefined;
  /** Those that gather, wait or run. */
  readonly #batches = new Set<Batch<T, R>>();
  /** The batch that the next call joins. */
  #filling: Batch<T, R> | undefined;

  constructor(
    private readonly fn: (inputs: T[], options: TaskOptions) => unknown,
    private readonly options: XBatchedOptions<T>,
  ) {
    this.#group = new TaskGroup(options, (reason) => this.#stop(reason));
    this.#optionsFor = itemOptionsReader(options);
  }

  call(input: T, signal: AbortSignal | undefined): Promise<R> {
    return new Promise((resolve, reject) => {
      if (signal !== undefined) checkOptions({ signal });
      if (signal?.aborted) return reject(signal.reason);
      if (this.options.signal?.aborted) return reject(this.options.signal.reason);

      const { maxSize, maxWeight = Infinity, weigh } = this.options;
      const weight = maxWeight < Infinity ? weighInput(input, maxWeight, weigh) : 0;
      if (this.#filling && this.#filling.weight + weight > maxWeight) this.#onFull(this.#filling);

      const batch = this.#filling ?? this.#openBatch();
      const call: Call<T, R> = { input, weight, resolve, reject, stopListening: undefined };
      batch.calls.add(call);
      batch.weight += weight;
      this.#turnEnd.extend();
      if (signal) this.#leaveOnAbort(batch, call, signal);
      if (batch.calls.size === maxSize || batch.weight === maxWeight) this.#onFull(batch);
    });
  }

  #openBatch(): Batch<T, R> {
    const batch: Batch<T, R> = {
      calls: new Set(),
      weight: 0,
      stopTimer: undefined,
      job: undefined,
    };
    const { wait } = this.options;
    this.#group.watchSignal();
    this.#batches.add(batch);
    this.#filling = batch;
    if (wait)
      batch.stopTimer = this.#group.queue.ɵport.clock.setTimer(() => this.#submit(batch), wait);
    else this.#turnEnd.wait().then(() => this.#submit(batch));
    return batch;
  }

  #onFull(batch: Batch<T, R>): void {
    this.#stopFilling(batch);
    if (!batch.stopTimer) return;
    batch.stopTimer();
    batch.stopTimer = undefined;
    Promise.resolve().then(() => this.#submit(batch));
  }

  #stopFilling(batch: Batch<T, R>): void {
    if (this.#filling === batch) this.#filling = undefined;
  }

  #submit(batch: Batch<T, R>): void {
    batch.stopTimer = undefined;
    if (!batch.calls.size) return;
    let ownOptions: QueueAddOptions | undefined;
    if (this.#optionsFor) {
      // The queue reads a task's options once, so they would be wrong for a batch that grew.
      this.#stopFilling(batch);
      try {
        ownOptions = this.#optionsFor(inputsOf([...batch.calls]));
      } catch (error) {
        return this.#fail(batch, error);
      }
    }
    let sent: Call<T, R>[] = [];
    const task = (options: TaskOptions): unknown => {
      this.#stopFilling(batch);
      sent = [...batch.calls];
      return this.fn(inputsOf(sent), options);
    };
    batch.job = this.#group.createJob(task, (outcome) => this.#onEnd(batch, sent, outcome));
    this.#group.submit(batch.job, ownOptions);
  }

  /** The results are read here and not in the task, which may give an Observable. */
  #onEnd(batch: Batch<T, R>, sent: Call<T, R>[], outcome: Outcome<unknown>): void {
    if (!this.#batches.has(batch)) return;
    if (outcome.status === 'rejected') {
      this.#fail(batch, outcome.reason);
      this.#group.reportProgress(outcome);
      return;
    }
    try {
      settleCalls(sent, outcome.value);
    } catch (reason) {
      return this.#onEnd(batch, sent, { status: 'rejected', reason });
    }
    this.#forget(batch);
    this.#group.reportProgress(outcome);
  }

  /** Written inside `call`, this callback would cost every call a closure's scope, signal or not. */
  #leaveOnAbort(batch: Batch<T, R>, call: Call<T, R>, signal: AbortSignal): void {
    call.stopListening = onAbort(signal, () => this.#leave(batch, call, signal.reason));
  }

  /** A batch that its last caller has left is canceled, and so spends no more of any limit. */
  #leave(batch: Batch<T, R>, call: Call<T, R>, reason: unknown): void {
    batch.calls.delete(call);
    batch.weight -= call.weight;
    rejectCall(call, reason);
    if (batch.calls.size) return;
    this.#forget(batch);
    if (batch.job) this.#group.queue.ɵport.cancel([batch.job], reason);
  }

  #fail(batch: Batch<T, R>, error: unknown): void {
    for (const call of batch.calls) rejectCall(call, error);
    this.#forget(batch);
  }

  #forget(batch: Batch<T, R>): void {
    batch.stopTimer?.();
    batch.calls.clear();
    this.#stopFilling(batch);
    this.#batches.delete(batch);
    if (!this.#batches.size) this.#group.unwatchSignal();
  }

  #stop(reason: unknown): void {
    for (const batch of this.#batches) this.#fail(batch, reason);
    this.#group.stop(reason);
  }
}

function inputsOf<T>(calls: readonly { input: T }[]): T[] {
  return calls.map(({ input }) => input);
}
