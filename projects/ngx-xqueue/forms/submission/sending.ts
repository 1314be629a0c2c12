import { untracked } from '@angular/core';
import { isObservable } from 'rxjs';
import type { JobRef } from '../../queue/port/job-ref';
import type { RetryOptions } from '../../queue/task/task';
import { noop } from '../../util/reporting';
import type { Destination } from './destination';
import type { SubmittedValue } from './submitted-value';

/** How a sending ends. */
export type Ending<R = unknown> =
  | { readonly status: 'saved'; readonly result: R }
  | { readonly status: 'failed'; readonly error: unknown }
  | { readonly status: 'superseded' | 'canceled' };

/** What a submission gives the queue with each of its values. */
export interface SendingTerms<T> {
  readonly destination: Destination<T>;
  readonly retry: RetryOptions | undefined;
  readonly timeout: number | undefined;
  onState(state: 'waiting' | 'sending'): void;
  /** Runs before the lane's next value starts, so that it can halt the lane in time. */
  onEnd(ending: Ending): void;
}

/** One time that a value waits in its lane and is written, with the attempts that `retry` allows. */
export class Sending<T = unknown> {
  /** Missing while the lane is halted, or the value waits for its author. */
  job: JobRef | undefined;
  /** Whether it must have no further attempt: it was given up, or a later value was written early. */
  isFinal = false;
  /** Whether it was given up in flight, so that its failure leaves no unsaved work. */
  isGivenUp = false;
  /** What the attempt in flight has returned. */
  #write: { readonly result: unknown } | undefined;
  /** The result of a write ahead of its turn, until that turn comes. */
  #early: Promise<unknown> | undefined;

  constructor(
    readonly submitted: SubmittedValue<T>,
    readonly terms: SendingTerms<T>,
  ) {}

  /** Whether writing it now is sure not to send it as someone else. */
  get isAllowed(): boolean {
    const { author, issuer } = this.submitted;
    return this.terms.destination.isDurable || issuer.owner.canSendAs(author.id);
  }

  get isInFlight(): boolean {
    return !!this.#write;
  }

  /** Whether its attempt can be taken back, and repeated without harm. */
  get canBeRecalled(): boolean {
    return !!this.submitted.keeper && isObservable(this.#write?.result);
  }

  /** Whether a later value may be written ahead of its turn, and still land after this one. */
  get keepsOrder(): boolean {
    return this.isInFlight && this.terms.destination.isDurable;
  }

  /** Writes it now if it goes to the outbox, and keeps the result until its turn. */
  writeEarly(): boolean {
    if (this.isInFlight || !this.terms.destination.isDurable) return false;
    const { signal } = new AbortController();
    this.#early = new Promise((resolve) => resolve(untracked(() => this.#callDestination(signal))));
    this.#early.catch(noop);
    return true;
  }

  /** One attempt of its job. */
  attempt(signal: AbortSignal): unknown {
    const early = this.#early;
    this.#early = undefined;
    return early ?? this.#callDestination(signal);
  }

  /** Its last attempt has failed, so no later value can rely on it. */
  forgetWrite(): void {
    this.#write = undefined;
  }

  /** It waits again, as if it had never started. */
  reset(): void {
    this.forgetWrite();
    this.terms.onState('waiting');
  }

  end(ending: Ending): void {
    untracked(() => this.terms.onEnd(ending));
  }

  #callDestination(signal: AbortSignal): unknown {
    const { value, author } = this.submitted;
    this.terms.onState('sending');
    this.#write = { result: this.terms.destination.write(value, author, signal) };
    return this.#write.result;
  }
}
