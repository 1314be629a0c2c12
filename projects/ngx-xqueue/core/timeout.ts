import { onAbort } from './abort';
import { check, checkOptions, type Rule, rules } from './check';
import { type Clock, LONGEST_TIMEOUT, systemClock } from './clock';
import { TimeoutError } from './errors';
import { noop, reportUncaught } from './reporting';

export interface CustomTimers {
  setTimeout(callback: () => void, milliseconds: number): unknown;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- handles differ by platform
  clearTimeout(handle: any): void;
}

export interface XTimeoutOptions<Fallback = unknown> {
  /** Above 0, or `Infinity`. */
  milliseconds: number;
  /** The text of the `TimeoutError`, an error to use instead, or `false` to resolve `undefined`. */
  message?: string | Error | false;
  /** Gives the result when time runs out. Wins over `message`. */
  fallback?: () => Fallback | PromiseLike<Fallback>;
  /** Rejects with `signal.reason`. */
  signal?: AbortSignal;
  /** Default: the system's. */
  clock?: Clock;
  /** Timer functions to use in place of a `clock`. */
  customTimers?: CustomTimers;
}

export interface XTimeoutPromise<T> extends Promise<T> {
  /** Stops the timer. The promise goes on following its input. */
  clear(): void;
}

const MESSAGE: Rule = [
  'a string, an Error or false',
  (value) => value === false || typeof value === 'string' || value instanceof Error,
];

/** Limits how long a promise may take. An input with a `cancel` method is canceled on giving up. */
export function xTimeout<T>(
  input: PromiseLike<T>,
  options: XTimeoutOptions & { message: false; fallback?: undefined },
): XTimeoutPromise<T | undefined>;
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
