import { untracked } from '@angular/core';
import { isObservable } from 'rxjs';
import { requireResult } from '../../angular/require-result';
import { runIn, type ZoneLike } from '../../angular/zone';
import { lastValue } from '../../promises/last-value';

/** One call of a submission's action. */
export class ActionCall {
  /** Whether an abort is sure to end it, as it does an Observable. */
  isRecallable = false;
  /** Whether its Observable has given a result, and has only to complete. */
  hasResult = false;
  result!: Promise<unknown>;
  /** On the clock of the browser's own record of requests. */
  readonly startedAt = globalThis.performance.now();
  readonly #controller = new AbortController();

  start(write: (signal: AbortSignal) => unknown, zone: ZoneLike | undefined): Promise<unknown> {
    const { signal } = this.#controller;
    const call = (): unknown => {
      const returned = write(signal);
      if (!isObservable(returned)) return returned;
      this.isRecallable = true;
      const onResult = (): unknown => (this.hasResult = true);
      return lastValue(requireResult(returned, 'an action', onResult), signal);
    };
    this.result = new Promise((resolve) => resolve(untracked(() => runIn(zone, call))));
    return this.result;
  }

  abort(reason?: unknown): void {
    this.#controller.abort(reason);
  }
}
