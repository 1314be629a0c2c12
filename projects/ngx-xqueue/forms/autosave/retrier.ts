import { inject } from '@angular/core';
import { CONNECTIVITY } from '../../angular/connectivity-token';
import { injectClock } from '../../angular/inject-clock';
import { Owner } from '../../angular/owner/owner';
import { readFailure } from '../../answers/read-failure';
import { LONGEST_NAMED_WAIT, waitBeforeRetry } from '../../util/backoff';
import { TimeoutError } from '../../util/errors';
import { noop } from '../../util/reporting';
import { warnOnce } from '../../util/warn-once';
import { SubmissionQueue } from '../submission/submission-queue';
import type { SubmittedValue } from '../submission/submitted-value';
import { UnsavedValues } from '../submission/unsaved-values';

const FIRST_BACKOFF_MS = 1000;
/** Without a `timeout`, a save that takes this long is given up once another waits behind it. */
const HUNG_AFTER_MS = 120_000;

/** What is planned for a value. Times are on the clock. */
interface Plan {
  /** When to send it again unasked. Finite while it has failed for a passing reason. */
  retryAt: number;
  /** Before this time the server wants no request. */
  heldUntil: number;
  failures: number;
  sentAt: number;
}

/**
 * Keeps one autosave's submitted values until they are finished, and sends those again that fail for
 * a passing reason. Needs an injection context, and outlives it until `stop`.
 */
export class Retrier<T, R> {
  readonly #clock = injectClock();
  readonly #connectivity = inject(CONNECTIVITY);
  readonly #queue = inject(SubmissionQueue);
  readonly #unsaved = inject(UnsavedValues);
  readonly #plans = new Map<SubmittedValue<T, R>, Plan>();
  readonly #onIdle: () => void;
  /** A value that waits behind a hung one, or passes a failed one, may be any submission's. */
  readonly #subscription = this.#unsaved.accepted.subscribe({
    next: () => this.#plans.size && queueMicrotask(() => this.#review()),
    complete: () => this.stop(),
  });
  readonly #stopFollowingOwner = inject(Owner).onChange(() => this.#retryAll());
  #cancelTimer = noop;
  #isStopped = false;

  /** `onIdle` is called whenever it has nothing left that it could send. */
  constructor(onIdle: () => void) {
    this.#onIdle = onIdle;
    this.#subscription.add(this.#connectivity.onOnline(this.#retryAll));
  }

  /** The unfinished values, in the order of submitting. */
  get values(): SubmittedValue<T, R>[] {
    return [...this.#plans.keys()].filter(({ isFinished }) => !isFinished);
  }

  get isIdle(): boolean {
    return this.values.every(({ isOutdated }) => isOutdated);
  }

  keep(submitted: SubmittedValue<T, R>): void {
    const plan = { retryAt: Infinity, heldUntil: -Infinity, failures: 0, sentAt: Infinity };
    this.#plans.set(submitted, plan);
    if (!submitted.isReplaced && !submitted.isDone) this.#unsaved.add(submitted);
    submitted.keeper = () => this.#onChange(submitted, plan);
    submitted.keeper();
  }

  giveUp(isUnwanted: (submitted: SubmittedValue<T, R>) => boolean): void {
    const unwanted = this.values.filter(isUnwanted);
    for (const submitted of unwanted) this.#plans.delete(submitted);
    // The last first, so that none starts when the one before it ends.
    for (const submitted of unwanted.reverse()) {
      submitted.keeper = undefined;
      submitted.issuer.giveUp(submitted);
    }
    this.#review();
  }

  hasRetryPlanned(submitted: SubmittedValue<T, R>): boolean {
    return (this.#plans.get(submitted)?.retryAt ?? Infinity) < Infinity;
  }

  /** Sends the wanted values again, of those that have failed and may go now, and returns them. */
  resend(isWanted: (submitted: SubmittedValue<T, R>) => boolean): SubmittedValue<T, R>[] {
    const resent: SubmittedValue<T, R>[] = [];
    for (const submitted of this.values) {
      if (!isWanted(submitted) || !this.#canResend(submitted)) continue;
      this.#plans.get(submitted)!.retryAt = Infinity;
      submitted.issuer.resend(submitted);
      resent.push(submitted);
    }
    this.#review();
    return resent;
  }

  stop(): void {
    this.#isStopped = true;
    this.#cancelTimer();
    this.#subscription.unsubscribe();
    this.#stopFollowingOwner();
  }

  /** Any failure may have come from the network or the sign-in. A lasting halt is the app's. */
  readonly #retryAll = (): void => {
    for (const plan of this.#plans.values()) plan.failures = 0;
    this.resend((submitted) => submitted.state !== 'halted' || this.hasRetryPlanned(submitted));
  };

  #onChange(changed: SubmittedValue<T, R>, plan: Plan): void {
    const { state, place } = changed;
    plan.sentAt = state === 'sending' ? this.#clock.now() : Infinity;
    if (changed.isUnderWay) return this.#review();
    if (!changed.isFinished) this.#planRetry(changed, plan);
    // After a success, the values of other records that have waited for it can go.
    this.resend(
      (other) =>
        state === 'saved' && other.place.lane === place.lane && this.hasRetryPlanned(other),
    );
  }

  #planRetry({ state, error }: SubmittedValue<T, R>, plan: Plan): void {
    const now = this.#clock.now();
    plan.failures++;
    const { mayPass = this.#connectivity.isOffline, namedWait = 0 } = readFailure(error) ?? {};
    plan.heldUntil = now + Math.min(namedWait, LONGEST_NAMED_WAIT);
    const wait = waitBeforeRetry(plan.failures, namedWait, FIRST_BACKOFF_MS);
    plan.retryAt = mayPass || state === 'canceled' ? now + wait : Infinity;
  }

  #onTimer(): void {
    const now = this.#clock.now();
    const due = this.values.filter((submitted) => this.#dueAt(submitted) <= now);
    for (const submitted of due) {
      const plan = this.#plans.get(submitted);
      if (submitted.state === 'sending') submitted.issuer.abort(submitted, hungError());
      else if (plan && !this.#canResend(submitted)) this.#planRetry(submitted, plan);
    }
    this.resend((submitted) => this.#plans.get(submitted)!.retryAt <= now);
  }

  /** When the value has to be sent again, or given up for hanging. */
  #dueAt(submitted: SubmittedValue<T, R>): number {
    const { retryAt, sentAt } = this.#plans.get(submitted)!;
    if (!submitted.isUnderWay) return submitted.isOutdated ? Infinity : retryAt;
    if (submitted.state === 'waiting' || submitted.issuer.hasTimeout) return Infinity;
    return this.#queue.hasWaiting(submitted.place.laneKey) ? sentAt + HUNG_AFTER_MS : Infinity;
  }

  /** Whether it can go again without landing after a value that might be newer. */
  #canResend(submitted: SubmittedValue<T, R>): boolean {
    const plan = this.#plans.get(submitted);
    if (!plan || this.#clock.now() < plan.heldUntil) return false;
    if (submitted.isFinished || submitted.isOutdated || submitted.isUnderWay) return false;
    // What waits behind a halt stays behind it.
    if (submitted.state === 'halted') return true;
    const mustPrecede = (earlier: SubmittedValue<T, R>): boolean =>
      (earlier.isUnderWay || (this.hasRetryPlanned(earlier) && !earlier.isOutdated)) &&
      earlier.hasRival((rival) => rival === submitted);
    return !submitted.hasRival(({ isUnderWay }) => isUnderWay) && !this.values.some(mustPrecede);
  }

  /** Drops what is finished, and sets the timer for what is due next. */
  #review(): void {
    for (const submitted of this.#plans.keys()) {
      if (submitted.isFinished) this.#plans.delete(submitted);
      else if (submitted.isOutdated) warnOfOutdatedValue();
    }
    const dueAt = this.values.reduce((first, next) => Math.min(first, this.#dueAt(next)), Infinity);
    this.#cancelTimer();
    if (dueAt < Infinity && !this.#isStopped) {
      const delay = Math.max(0, dueAt - this.#clock.now());
      this.#cancelTimer = this.#clock.setTimer(() => this.#onTimer(), delay);
    }
    if (this.isIdle) this.#onIdle();
  }
}

function hungError(): Error {
  return new TimeoutError(
    'ngx-xqueue: a save had no answer for two minutes, and a newer one waits',
  );
}

export function warnOfOutdatedValue(): void {
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    warnOnce(
      'autosave has given up an unsaved value, which could have overwritten a later one of the same record. To tell records apart, give the submission a lane function. To outlast a component, save through the outbox.',
    );
  }
}
