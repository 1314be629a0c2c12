import { computed, DestroyRef, inject, signal, untracked } from '@angular/core';
import type { TaskOptions } from 'ngx-xqueue';
import { type ɵJobRef } from 'ngx-xqueue/private';
import { Lanes } from './lanes';
import { snapshot } from '../values/snapshot';
import type {
  Submission,
  SubmissionAction,
  SubmissionOptions,
  SubmissionOutcome,
  SubmissionStatus,
} from './submission';
import { trackUnsavedWork } from '../unsaved-work/unsaved-work';

interface Entry<T> {
  readonly value: T;
  /** Counts accepted values, from 1. */
  readonly number: number;
}

/** The implementation of `Submission`. Needs an injection context. */
export class Submitter<T, R> implements Submission<T, R> {
  readonly #lanes = inject(Lanes);
  readonly #action: SubmissionAction<T, R>;
  readonly #options: SubmissionOptions;
  readonly #lane: unknown;
  readonly #waitingJobs = new Set<ɵJobRef>();
  #accepted = 0;
  #isOrphaned = false;
  readonly #setTracked: (isTracked: boolean) => void;

  readonly #waiting = signal(0);
  readonly #isSending = signal(false);
  readonly #halted = signal<Entry<T> | undefined>(undefined);
  readonly #last = signal<'idle' | 'saved' | 'failed'>('idle');
  readonly #error = signal<unknown>(undefined);
  readonly #result = signal<R | undefined>(undefined);

  readonly waiting = this.#waiting.asReadonly();
  readonly error = this.#error.asReadonly();
  readonly result = this.#result.asReadonly();
  readonly isBusy = computed(() => this.#isSending() || this.waiting() > 0);
  readonly status = computed((): SubmissionStatus =>
    this.#halted() ? 'halted' : this.isBusy() ? 'saving' : this.#last(),
  );

  constructor(action: SubmissionAction<T, R>, options: SubmissionOptions) {
    this.#action = action;
    this.#options = options;
    this.#lane = options.lane ?? this;
    this.#setTracked = trackUnsavedWork({
      isUnsaved: () => this.isBusy() || (this.#last() === 'failed' && !this.#isOrphaned),
      settle: () => this.status() === 'saving' && this.#lanes.queue(this.#lane).onPendingZero(),
    });
    inject(DestroyRef).onDestroy(() => {
      this.#isOrphaned = true;
      untracked(() => this.#windDown());
    });
  }

  get mode(): SubmissionOptions['mode'] {
    return this.#options.mode;
  }

  submit(value: T): Promise<SubmissionOutcome<R>> {
    return untracked(() => {
      const { mode } = this;
      if (mode === 'drop' && (this.isBusy() || this.#halted())) return outcome('dropped');
      let copy: T;
      try {
        copy = snapshot(value);
      } catch (error) {
        return Promise.resolve(this.#failed(error));
      }
      const superseded = mode === 'latest' ? [...this.#waitingJobs] : [];
      const sent = this.#enqueue({ value: copy, number: ++this.#accepted }, 0);
      this.#withdraw(superseded, 'superseded');
      return sent;
    });
  }

  retry(): Promise<SubmissionOutcome<R>> {
    return untracked(() => {
      const entry = this.#halted();
      if (!entry) return outcome('dropped');
      const sent = this.#enqueue(entry, 1);
      this.#resume();
      return sent;
    });
  }

  skip(): void {
    untracked(() => {
      if (!this.#halted()) return;
      this.#last.set('idle');
      this.#error.set(undefined);
      this.#resume();
    });
  }

  #enqueue(entry: Entry<T>, priority: number): Promise<SubmissionOutcome<R>> {
    if (this.#lanes.isDestroyed) return outcome('canceled');
    const queue = this.#lanes.queue(this.#lane);
    return new Promise((resolve) => {
      const task = ({ signal }: TaskOptions): unknown => {
        this.#stopWaiting(job);
        this.#isSending.set(true);
        return this.#action(entry.value, { signal });
      };
      // These run before the lane's next submission starts, so a halt is in time.
      const end = (decide: (value: never) => SubmissionOutcome<R>) => (value: unknown) =>
        untracked(() => {
          if (!this.#stopWaiting(job)) this.#isSending.set(false);
          resolve(decide(value as never));
          if (this.#isOrphaned) this.#windDown();
        });
      const job: ɵJobRef = queue.ɵport.createJob(
        task,
        end((result: R) => this.#saved(entry, result)),
        end((error: unknown) => {
          if (queue.ɵport.state.isDestroyed) return { status: 'canceled' };
          if (!job.attempt) return { status: error as 'superseded' | 'canceled' };
          if (this.#options.onError === 'halt') {
            this.#halted.set(entry);
            queue.pause();
          }
          return this.#failed(error);
        }),
      );
      // An autosave submits once more after its owner is gone.
      this.#setTracked(true);
      this.#waiting.set(this.#waitingJobs.add(job).size);
      queue.ɵport.submit(job, { priority });
    });
  }

  #stopWaiting(job: ɵJobRef): boolean {
    const wasWaiting = this.#waitingJobs.delete(job);
    this.#waiting.set(this.#waitingJobs.size);
    return wasWaiting;
  }

  #withdraw(jobs: ɵJobRef[], status: 'superseded' | 'canceled'): void {
    const waiting = jobs.filter((job) => this.#waitingJobs.has(job));
    if (waiting.length) this.#lanes.queue(this.#lane).ɵport.cancel(waiting, status);
  }

  #saved({ number }: Entry<T>, result: R): SubmissionOutcome<R> {
    this.#last.set('saved');
    this.#error.set(undefined);
    this.#result.set(result);
    return { status: 'saved', result, stale: number < this.#accepted };
  }

  #failed(error: unknown): SubmissionOutcome<R> {
    this.#last.set('failed');
    this.#error.set(error);
    return { status: 'failed', error };
  }

  #resume(): void {
    this.#halted.set(undefined);
    this.#lanes.resume(this.#lane);
  }

  /** With its owner gone, nobody can end a halt. What waits is canceled, unless it replaces the failed value. */
  #windDown(): void {
    if (this.#halted()) {
      this.#halted.set(undefined);
      if (this.mode !== 'latest') this.#withdraw([...this.#waitingJobs], 'canceled');
      this.#resume();
    }
    this.#setTracked(this.isBusy());
  }
}

function outcome(status: 'dropped' | 'canceled'): Promise<SubmissionOutcome<never>> {
  return Promise.resolve({ status });
}
