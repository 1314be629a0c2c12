import { onAbort } from '../util/abort';
import type { Clock } from '../util/clock';
import { TimeoutError } from '../util/errors';
import { check } from '../util/options/check';
import { checkOptions } from '../util/options/check-options';
import { type Rule, rules } from '../util/options/rules';
import { noop, reportUncaught } from '../util/reporting';
import { LONGEST_TIMEOUT, systemClock } from '../util/system-clock';

/** Timer functions with the contract of the global ones. They are called without a receiver. */
export interface CustomTimers {
  /** Calls `callback` after `milliseconds`, and returns a handle. */
  setTimeout(callback: () => void, milliseconds: number): unknown;
  /** Stops the timer that has this handle. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- handles differ by platform
  clearTimeout(handle: any): void;
}

/** The options of `xTimeout`. A bad value rejects with a `TypeError`. */
export interface XTimeoutOptions<Fallback = unknown> {
  /** How long the input may take: above 0, or `Infinity`. */
  milliseconds: number;
  /** The text of the `TimeoutError`, an error to use instead, or `false` to resolve `undefined`. */
  message?: string | Error | false;
  /** Gives the result when time runs out. Wins over `message`. */
  fallback?: () => Fallback | PromiseLike<Fallback>;
  /** Rejects with `signal.reason`. */
  signal?: AbortSignal;
  /** The source of time. Default: the system's. */
  clock?: Clock;
  /** Timer functions to use in place of a `clock`. */
  customTimers?: CustomTimers;
}

/** What `xTimeout` returns: a promise whose deadline can be lifted. */
export interface XTimeoutPromise<T> extends Promise<T> {
  /** Stops the timer. The promise goes on following its input. */
  clear(): void;
}

const MESSAGE: Rule = {
  description: 'a string, an Error or false',
  accepts: (value) => value === false || typeof value === 'string' || value instanceof Error,
};

/** Limits how long a promise may take, and resolves `undefined` when time runs out. */
export function xTimeout<T>(
  input: PromiseLike<T>,
  options: XTimeoutOptions & {
    /** With `false`, the promise resolves `undefined` when time runs out. */
    message: false;
    /** Left out, since it would give the result instead. */
    fallback?: undefined;
  },
): XTimeoutPromise<T | undefined>;
/**
 * Limits how long a promise may take. Settles as the input does, or rejects with `TimeoutError`
 * when time runs out. An input with a `cancel` method is then canceled.
 *
 * @example
 * const response = await xTimeout(fetch('/api/report'), { milliseconds: 5000 });
 */
export function xTimeout<T, Fallback = never>(
  input: PromiseLike<T>,
  options: XTimeoutOptions<Fallback>,
): XTimeoutPromise<T | Fallback>;
export function xTimeout(
  input: PromiseLike<unknown> & { cancel?: () => void },
  options: XTimeoutOptions,
): XTimeoutPromise<unknown> {
  let stopTimer = noop;
  let stopListening = noop;
  const stop = (): void => {
    stopTimer();
    stopListening();
  };

  const promise = new Promise((resolve, reject) => {
    const follow = (how: (value: unknown) => void) => (value: unknown) => {
      stop();
      if (!hasGivenUp) how(value);
    };
    const giveUp = (outcome: () => unknown): void => {
      hasGivenUp = true;
      stop();
      try {
        resolve(outcome());
      } catch (error) {
        reject(error);
      }
      try {
        input?.cancel?.();
      } catch (error) {
        reportUncaught(error);
      }
    };
    let hasGivenUp = false;
    Promise.resolve(input).then(follow(resolve), follow(reject));

    const { milliseconds, signal, clock = systemClock, customTimers } = checkTimeout(options);
    if (signal) {
      const abort = (): void => giveUp(() => signal.throwIfAborted());
      if (signal.aborted) return abort();
      stopListening = onAbort(signal, abort);
    }
    if (milliseconds === Infinity) return;
    const expire = (): void => giveUp(() => outcomeOf(options));
    stopTimer = customTimers
      ? setCustomTimer(customTimers, expire, milliseconds)
      : clock.setTimer(expire, milliseconds);
  });
  return Object.assign(promise, { clear: () => stopTimer() });
}

function checkTimeout(options: XTimeoutOptions): XTimeoutOptions {
  const { milliseconds, message = false, fallback = noop } = checkOptions(options);
  check('milliseconds', milliseconds, rules.positive);
  check('message', message, MESSAGE);
  check('fallback', fallback, rules.function);
  return options;
}

function outcomeOf({ milliseconds, message, fallback }: XTimeoutOptions): unknown {
  if (fallback) return fallback();
  if (message === false) return undefined;
  if (message instanceof Error) throw message;
  throw new TimeoutError(message ?? `Timed out after ${milliseconds} ms`);
}

function setCustomTimer(timers: CustomTimers, callback: () => void, delay: number): () => void {
  // Called without a receiver, since the browser's own functions refuse any but the window.
  const { setTimeout, clearTimeout } = timers;
  let handle: unknown;
  const wait = (left: number): void => {
    const step = Math.min(left, LONGEST_TIMEOUT);
    handle = setTimeout(() => (left > step ? wait(left - step) : callback()), step);
  };
  wait(delay);
  return () => clearTimeout(handle);
}
