import { untracked } from '@angular/core';
import { isObservable } from 'rxjs';
import { lastValue } from '../../angular/last-value';
import type { JobRef } from '../../queue/port/job-ref';
import type { RetryOptions } from '../../queue/task/task';
import { noop } from '../../util/reporting';
import type { Destination, Write } from './destination';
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
  #write: Write | undefined;
  #early: { result: Promise<unknown>; controller: AbortController } | undefined;

  constructor(
    readonly submitted: SubmittedValue<T>,
    readonly terms: SendingTerms<T>,
  ) {}

  /** Whether writing it now is sure not to send it as someone else. */
  get isAllowed(): boolean {
    const { author, issuer } = this.submitted;
    const { durability } = this.terms.destination;
    return durability === 'certain' || !!this.#early || issuer.owner.canSendAs(author.id);
  }

  get isInFlight(): boolean {
    return !!this.#write;
  }

  /** Whether its attempt can be taken back, and repeated without harm. */
  get canBeRecalled(): boolean {
    return !!this.submitted.keeper && isObservable(this.#write?.result);
  }

  /** Whether a later value may be written ahead of its turn, and still land after this one. */
  keepsOrder(isClosing: boolean): boolean {
    return !!this.#write?.keepsOrder(isClosing);
  }

  /**
   * Writes it now if it goes to the outbox, and keeps the result until its turn. An action that has
   * never run gets the benefit of the doubt only when there is no later chance.
   */
  writeEarly(isClosing: boolean): boolean {
    const { author, issuer } = this.submitted;
    const { durability } = this.terms.destination;
    const mayBeDurable = durability === 'unknown' ? isClosing : durability !== 'none';
    // The outbox holds back what this tab cannot send yet.
    const isOfThisTab = author.id === undefined || issuer.owner.isCurrent(author.id);
    const { isAllowed } = this;
    if (this.#write || !mayBeDurable || !(isAllowed || (isClosing && isOfThisTab))) return false;

    const controller = new AbortController();
    let isWritten = true;
    const result = new Promise((resolve) => {
      const returned = untracked(() => this.#callDestination(controller.signal));
      // An Observable has done nothing so far, and would make its request as whoever is signed in.
      isWritten = isAllowed || !isObservable(returned) || this.keepsOrder(isClosing);
      if (!isWritten) return;
      resolve(isObservable(returned) ? lastValue(returned, controller.signal) : returned);
    });
    result.catch(noop);
    if (isWritten) this.#early = { result, controller };
    else this.reset();
    return isWritten;
  }

  /** One attempt of its job. */
  attempt(signal: AbortSignal): unknown {
    const early = this.#early;
    if (!early) return this.#callDestination(signal);
    this.#early = undefined;
    signal.addEventListener('abort', () => early.controller.abort(signal.reason));
    return early.result;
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
    this.#early?.controller.abort();
    untracked(() => this.terms.onEnd(ending));
  }

  #callDestination(signal: AbortSignal): unknown {
    const { value, author } = this.submitted;
    this.terms.onState('sending');
    this.#write = this.terms.destination.write(value, author, signal);
    return this.#write.result;
  }
}
