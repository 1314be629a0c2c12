import type { Injector, Signal } from '@angular/core';
import type { Observable } from 'rxjs';

/** Saves one value. It is called at the submission's turn. The signal aborts if the app ends. */
export type SubmissionAction<T, R> = (
  value: T,
  options: { readonly signal: AbortSignal },
) => R | PromiseLike<R> | Observable<R>;

export interface SubmissionOptions {
  /** While busy: keep all in order, keep only the newest, or ignore new ones. Default: `'queue'`. */
  mode?: 'queue' | 'latest' | 'drop';
  /** With `'halt'`, a failure stops the lane until `retry()` or `skip()`. Default: `'continue'`. */
  onError?: 'continue' | 'halt';
  /** Submissions with the same lane share one order. Default: a lane of its own. */
  lane?: string;
  /** For calls outside an injection context. */
  injector?: Injector;
}

export type SubmissionOutcome<R> =
  /** It is `stale` if a newer value has been submitted since. */
  | { readonly status: 'saved'; readonly result: R; readonly stale: boolean }
  | { readonly status: 'failed'; readonly error: unknown }
  | { readonly status: 'superseded' | 'dropped' | 'canceled' };

export type SubmissionStatus = 'idle' | 'saving' | 'saved' | 'failed' | 'halted';

/** Sends values one at a time, in order. */
export interface Submission<T, R = unknown> {
  readonly status: Signal<SubmissionStatus>;
  /** Whether one of its values is in flight or waits. */
  readonly isBusy: Signal<boolean>;
  /** How many of its values wait. */
  readonly waiting: Signal<number>;
  /** The last failure, until a value is saved or the failed one is skipped. */
  readonly error: Signal<unknown>;
  /** The result of the last value that was saved. */
  readonly result: Signal<R | undefined>;
  /** Takes a snapshot of `value` and sends it at its turn. Never rejects. */
  submit(value: T): Promise<SubmissionOutcome<R>>;
  /** Sends the value that halted it again. Resolves `dropped` if it is not halted. */
  retry(): Promise<SubmissionOutcome<R>>;
  /** Gives up the value that halted it, and goes on with those behind. */
  skip(): void;
}
