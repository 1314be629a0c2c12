import type { Injector, Signal } from '@angular/core';
import type { Observable } from 'rxjs';
import type { RetryOptions } from '../../queue/task/task';
import type { FieldErrorReader, FieldMessages } from '../field-errors/field-errors';
import type { AutosaveSource } from '../watching/sources/autosave-source';

/**
 * Saves one value, and gives the result directly, as a promise or as an Observable's last value.
 * It is called when the value's turn comes. An Observable that ends with no value has failed,
 * unless it is `EMPTY` itself.
 */
export type SubmissionAction<T, R> = (
  value: T,
  options: {
    /** Aborts if the app ends, or the save takes too long. */
    readonly signal: AbortSignal;
  },
) => R | PromiseLike<R> | Observable<R>;

/** The options of `injectSubmission`, for values of type `T`. */
export interface SubmissionOptions<T = unknown> {
  /**
   * What a new value does while its lane is busy: `'queue'` waits behind the others, `'latest'`
   * takes the place of the one that waits, and `'drop'` is ignored. Default: `'queue'`.
   */
  mode?: 'queue' | 'latest' | 'drop';
  /** With `'halt'`, a failure stops the lane until `retry()` or `skip()`. Default: `'continue'`. */
  onError?: 'continue' | 'halt';
  /**
   * The values of one lane are sent one at a time, in order, whichever submission they came from.
   * A function gives each record a lane, so that one record's value never replaces another's or
   * waits for it. Default: one lane for this submission alone.
   */
  lane?: string | ((value: T) => string);
  /** Runs a failed action again, as for a task. The lane waits meanwhile. Default: no retry. */
  retry?: RetryOptions;
  /**
   * Milliseconds after which an attempt is aborted and fails with `TimeoutError`, as for a task:
   * above 0. Default: none, but autosave gives up a save after two minutes if a newer value waits.
   */
  timeout?: number;
  /**
   * Whether a value that equals the lane's latest, within 500 ms, is a double click. It then shares
   * that value's outcome, and is not sent. Default: `true`.
   */
  dedupe?: boolean;
  /** Whether the page asks before it closes, while a value waits, runs or will be tried again. Default: `true`. */
  guard?: boolean;
  /** The form on whose fields a refusal's messages are put, under the error key `server`. */
  form?: AutosaveSource<unknown>;
  /**
   * Reads the messages from what the action failed with, by their fields' paths, with `''` for no
   * field. `undefined` leaves that to the library, which knows the common shapes.
   */
  readFieldErrors?: FieldErrorReader;
  /** For calls outside an injection context. */
  injector?: Injector;
}

/** What became of a submitted value. */
export type SubmissionOutcome<R> =
  | {
      /** The action succeeded. */
      readonly status: 'saved';
      /** What the action gave. */
      readonly result: R;
      /** Whether a newer value was submitted in its lane. Typing alone does not make it stale. */
      readonly stale: boolean;
    }
  | {
      /** The action failed, or the `lane` function did. */
      readonly status: 'failed';
      /** What was thrown. */
      readonly error: unknown;
    }
  | {
      /**
       * The value was `superseded` in `latest` mode or `dropped` in `drop` mode. It is `canceled`
       * if the app ended, if its component did while the value waited behind a halt, or if an
       * autosave gave it up.
       */
      readonly status: 'superseded' | 'dropped' | 'canceled';
    };

/** The state of a submission: the first that applies of `halted`, `saving`, `failed` and `saved`. */
export type SubmissionStatus = 'idle' | 'saving' | 'saved' | 'failed' | 'halted';

/** Sends values one at a time, in order. `injectSubmission` makes one. */
export interface Submission<T, R = unknown> {
  /** It stays `failed` while the last value of any lane has failed. */
  readonly status: Signal<SubmissionStatus>;
  /** Whether one of its values is in flight or waits. */
  readonly isBusy: Signal<boolean>;
  /** How many of its values wait for their turn. */
  readonly waiting: Signal<number>;
  /** The last failure, until a value of its lane is saved or the failed one is skipped. */
  readonly error: Signal<unknown>;
  /**
   * The messages of the latest value's refusal, by their fields' paths, such as `address.city`. Those
   * that name no field are under `''`. An edit of a field clears its message.
   */
  readonly fieldErrors: Signal<FieldMessages>;
  /** The result of the last value that was saved, in any lane. */
  readonly result: Signal<R | undefined>;
  /**
   * Takes a deep copy of `value` and calls the action with it, during this call if its lane is
   * free. Resolves with what became of the value, and never rejects. A double click is sent once.
   */
  submit(value: T): Promise<SubmissionOutcome<R>>;
  /**
   * Sends the value that halted `lane` again; without `lane`, that of every halted lane. Resolves
   * with a failure if there is one, else the last outcome, or `dropped` if nothing is halted.
   */
  retry(lane?: string): Promise<SubmissionOutcome<R>>;
  /**
   * Gives up the value that halted `lane`, and goes on with those behind it. Without `lane`, it
   * gives up only the one that failed last. Does nothing if nothing is halted.
   */
  skip(lane?: string): void;
}
