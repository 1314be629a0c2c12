import { DOCUMENT, inject } from '@angular/core';
import { ɵnoop } from 'ngx-xqueue/private';
import { ɵinjectClock } from 'ngx-xqueue/angular/private';
import { isUnderWay } from '../submission/ticket';
import type { Save } from './save';

/** What a retrier reports to. */
export interface RetrierListener {
  /** A failed value was given up, because sending it again could overwrite a newer one. */
  outdated(): void;
  /** No save is left. */
  emptied(): void;
}

/**
 * Keeps one autosave's saves until they are finished, and sends those again that fail for a passing
 * reason. Needs an injection context, and outlives it until `stop`.
 */
export class Retrier<T, R> {
  readonly #clock = ɵinjectClock();
  readonly #window = inject(DOCUMENT).defaultView;
  readonly #listener: RetrierListener;
  readonly #saves = new Set<Save<T, R>>();
  #cancelTimer = ɵnoop;
  #isStopped = false;

  constructor(listener: RetrierListener) {
    this.#listener = listener;
    this.#window?.addEventListener('online', this.#onOnline);
  }

  /** The unfinished saves, in the order of submitting. */
  get saves(): Save<T, R>[] {
    return [...this.#saves].filter((save) => !save.isFinished);
  }

  add(save: Save<T, R>): void {
    this.#saves.add(save);
    save.ticket.onEnd = () => this.#onEnd(save);
    this.#review();
  }

  forget(isUnwanted: (save: Save<T, R>) => boolean): void {
    for (const save of this.saves.filter(isUnwanted)) this.#saves.delete(save);
    this.#review();
  }

  /** Sends the wanted saves again, of those that have failed and may go now, and returns them. */
  resend(isWanted: (save: Save<T, R>) => boolean): Save<T, R>[] {
    const resent: Save<T, R>[] = [];
    for (const save of this.saves) {
      if (!isWanted(save) || !this.#canResend(save)) continue;
      save.resend();
      resent.push(save);
    }
    this.#review();
    return resent;
  }

  stop(): void {
    this.#isStopped = true;
    this.#cancelTimer();
    this.#window?.removeEventListener('online', this.#onOnline);
  }

  /** Any failure may have come from the dead network. A halt for a lasting reason is the app's. */
  readonly #onOnline = (): void => {
    for (const save of this.#saves) save.resetBackoff();
    this.resend((save) => save.ticket.state !== 'halted' || save.hasRetryPlanned);
  };

  #onEnd(ended: Save<T, R>): void {
    if (!ended.isFinished) ended.planRetry(this.#clock.now());
    const { state, lane } = ended.ticket;
    // After a success, the values of other records that have waited for it can go.
    this.resend((save) => state === 'saved' && save.ticket.lane === lane && save.hasRetryPlanned);
  }

  #onTimer(): void {
    const now = this.#clock.now();
    const isDue = (save: Save<T, R>): boolean => save.retryAt <= now;
    for (const save of this.saves) {
      if (isDue(save) && !this.#canResend(save)) save.planRetry(now);
    }
    this.resend(isDue);
  }

  #canResend(save: Save<T, R>): boolean {
    if (!save.canResend(this.#clock.now())) return false;
    return !this.saves.some((other) => other.mustPrecede(save));
  }

  /** Drops what is finished or outdated, and sets the timer for the next retry. */
  #review(): void {
    let nextRetryAt = Infinity;
    for (const save of this.#saves) {
      if (save.isFinished) {
        this.#saves.delete(save);
      } else if (save.isOutdated) {
        this.#saves.delete(save);
        this.#listener.outdated();
      } else if (!isUnderWay(save.ticket)) {
        nextRetryAt = Math.min(nextRetryAt, save.retryAt);
      }
    }
    this.#cancelTimer();
    if (nextRetryAt < Infinity && !this.#isStopped) {
      const delay = Math.max(0, nextRetryAt - this.#clock.now());
      this.#cancelTimer = this.#clock.setTimer(() => this.#onTimer(), delay);
    }
    if (!this.#saves.size) this.#listener.emptied();
  }
}
