import { computed, signal } from '@angular/core';
import type { SubmissionStatus } from './submission';
import type { SubmittedValue, ValueState } from './submitted-value';

/** The key of a failure that has no lane, because the value could not be accepted. */
const NOT_ACCEPTED = Symbol('not accepted');

/** The signals of a submission, which follow the states of its values. */
export class SubmissionState<R> {
  readonly #counts = { waiting: signal(0), sending: signal(0), halted: signal(0) };
  /** The error of each lane whose last value failed, the latest last. */
  readonly #errors = signal(new Map<unknown, unknown>(), { equal: () => false });
  readonly #wasLastSaved = signal(false);
  readonly #result = signal<R | undefined>(undefined);

  readonly waiting = this.#counts.waiting.asReadonly();
  readonly result = this.#result.asReadonly();
  readonly error = computed(() => [...this.#errors().values()].at(-1));
  readonly hasFailed = computed(() => this.#errors().size > 0);
  readonly isBusy = computed(() => this.#counts.sending() + this.waiting() > 0);
  readonly status = computed((): SubmissionStatus => {
    if (this.#counts.halted()) return 'halted';
    if (this.isBusy()) return 'saving';
    if (this.hasFailed()) return 'failed';
    return this.#wasLastSaved() ? 'saved' : 'idle';
  });

  /** Counts a new value. */
  add(submitted: Pick<SubmittedValue, 'state'>): void {
    this.#count(submitted.state, 1);
  }

  /** Puts a value into another state. One that has failed must have its `error` already. */
  move(submitted: Pick<SubmittedValue, 'state' | 'place' | 'error'>, state: ValueState): void {
    this.#count(submitted.state, -1);
    submitted.state = state;
    this.#count(state, 1);
    if (state === 'failed' || state === 'halted')
      this.#setError(submitted.place.lane, submitted.error);
    if (state === 'saved' || state === 'skipped') {
      this.#wasLastSaved.set(state === 'saved');
      this.#clearError(submitted.place.lane);
      this.#clearError(NOT_ACCEPTED);
    }
  }

  setResult(result: R): void {
    this.#result.set(result);
  }

  /** Shows why a value was not accepted, until another is saved. */
  setNotAccepted(error: unknown): void {
    this.#setError(NOT_ACCEPTED, error);
  }

  #count(state: ValueState, change: number): void {
    if (state === 'waiting' || state === 'sending' || state === 'halted') {
      this.#counts[state].update((count) => count + change);
    }
  }

  #setError(lane: unknown, error: unknown): void {
    this.#clearError(lane);
    this.#errors.update((errors) => errors.set(lane, error));
  }

  #clearError(lane: unknown): void {
    const errors = this.#errors();
    if (errors.delete(lane)) this.#errors.set(errors);
  }
}
