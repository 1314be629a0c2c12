import { CancelError } from '../util/errors';
import { check } from '../util/options/check';
import { rules } from '../util/options/rules';
import { noop, reportUncaught } from '../util/reporting';

/** Registers a handler for cancellation. After cancellation, it runs at once. */
export interface OnCancelWithProperties {
  /** Throws a `TypeError` if `handler` is no function. */
  (handler: () => void): void;
  /** With `false`, `cancel` runs the handlers and leaves the settling to the executor. */
  shouldReject: boolean;
}

/** Does the work of an `XCancelable`: a `Promise`'s executor, which also gets `onCancel`. */
export type CancelableExecutor<T> = (
  resolve: (value: T | PromiseLike<T>) => void,
  reject: (reason?: unknown) => void,
  onCancel: OnCancelWithProperties,
) => unknown;

type AllButLast<Args> = Args extends [...infer Rest, unknown] ? Rest : [];

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as a `Promise`'s reason is
type Untyped = any;

/**
 * A promise with a `cancel` method, which rejects it with `CancelError` and stops its work.
 *
 * @example
 * const delay = new XCancelable<void>((resolve, _, onCancel) => {
 *   const timer = setTimeout(resolve, 1000);
 *   onCancel(() => clearTimeout(timer));
 * });
 * delay.cancel();
 */
export class XCancelable<T> implements Promise<T> {
  /** `'XCancelable'`. */
  declare readonly [Symbol.toStringTag]: string;
  readonly #promise: Promise<T>;
  readonly #onCancel: OnCancelWithProperties;
  #reject: (reason: unknown) => void = noop;
  #handlers: (() => void)[] = [];
  #onEnd = noop;
  #state: 'pending' | 'settled' | 'canceled' = 'pending';

  /** Calls `executor` at once. If that throws, the promise rejects. */
  constructor(executor: CancelableExecutor<T>) {
    check('executor', executor, rules.function);
    // Not a field: a computed key would keep the class in bundles that never use it.
    Object.defineProperty(this, Symbol.toStringTag, { value: 'XCancelable' });
    const onCancel = (handler: () => void): void => {
      check('handler', handler, rules.function);
      if (this.#state === 'pending') this.#handlers.push(handler);
      else if (this.#state === 'canceled') runHandler(handler);
    };
    this.#onCancel = Object.assign(onCancel, { shouldReject: true });

    this.#promise = new Promise<T>((resolve, reject) => {
      this.#reject = reject;
      let isResolved = false;
      const settle = <V>(how: (value: V) => void, value: V): void => {
        if (this.#state === 'pending') this.#state = 'settled';
        this.#handlers = [];
        this.#onEnd();
        how(value);
      };
      const succeed = (value: T | PromiseLike<T>): void => {
        if (isResolved) return;
        isResolved = true;
        // It stays cancelable for as long as the promise that it follows is pending.
        try {
          const followed = follow(value, this);
          if (!followed) return settle(resolve, value);
          followed.then(
            (result) => settle(resolve, result),
            (error) => settle(reject, error),
          );
        } catch (error) {
          settle(reject, error);
        }
      };
      const fail = (reason: unknown): void => {
        if (!isResolved) settle(reject, reason);
        isResolved = true;
      };
      try {
        // An async executor that throws would otherwise leave the promise pending for good.
        Promise.resolve(executor(succeed, fail, this.#onCancel)).catch(fail);
      } catch (error) {
        fail(error);
      }
    });
  }

  /** Makes a function cancelable. It gets `onCancel` after the caller's arguments. */
  static fn<F extends (...args: Untyped[]) => unknown>(
    userFn: F,
  ): (...args: AllButLast<Parameters<F>>) => XCancelable<Awaited<ReturnType<F>>>;
  /** The same, for a caller who names the types of the arguments and the result. */
  static fn<Args extends unknown[], R>(
    userFn: (...args: [...Args, OnCancelWithProperties]) => R | PromiseLike<R>,
  ): (...args: Args) => XCancelable<R>;
  static fn(userFn: (...args: Untyped[]) => unknown): (...args: unknown[]) => XCancelable<unknown> {
    check('userFn', userFn, rules.function);
    return (...args) =>
      new XCancelable((resolve, _, onCancel) => resolve(userFn(...args, onCancel)));
  }

  /** Whether `cancel` was called before the promise settled. */
  get isCanceled(): boolean {
    return this.#state === 'canceled';
  }

  /** Rejects with `CancelError` and runs the handlers. Does nothing once it has settled. */
  cancel(reason?: string): void {
    if (this.#state !== 'pending') return;
    this.#state = 'canceled';
    this.#promise.catch(noop);
    if (this.#onCancel.shouldReject) this.#reject(new CancelError(reason));
    this.#onEnd();
    this.#handlers.splice(0).forEach(runHandler);
  }

  /** Not public. Tells of the end without `then`, which would hide an unhandled rejection. */
  ɵonEnd(callback: () => void): void {
    if (this.#state === 'pending') this.#onEnd = callback;
    else callback();
  }

  /** As `Promise.then`. The promise that it returns cannot be canceled. */
  then<A = T, B = never>(
    onFulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    onRejected?: ((reason: Untyped) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return this.#promise.then(onFulfilled, onRejected);
  }

  /** As `Promise.catch`. The promise that it returns cannot be canceled. */
  catch<B = never>(onRejected?: ((reason: Untyped) => B | PromiseLike<B>) | null): Promise<T | B> {
    return this.#promise.catch(onRejected);
  }

  /** As `Promise.finally`. The promise that it returns cannot be canceled. */
  finally(onFinally?: (() => void) | null): Promise<T> {
    return this.#promise.finally(onFinally);
  }
}

/**
 * A promise that follows `value`, or `undefined` if that is no thenable. As Promises/A+ has it,
 * `then` is read once, may throw, and a promise cannot follow itself.
 */
function follow<T>(value: T | PromiseLike<T>, follower: unknown): Promise<T> | undefined {
  if (value === follower) throw new TypeError('ngx-xqueue: a promise cannot resolve with itself');
  if (Object(value) !== value) return undefined;
  if (value instanceof Promise) return Promise.resolve(value);
  const { then } = value as Partial<PromiseLike<T>>;
  if (typeof then !== 'function') return undefined;
  return Promise.resolve<T>({ then: then.bind(value) } as PromiseLike<T>);
}

function runHandler(handler: () => void): void {
  try {
    handler();
  } catch (error) {
    reportUncaught(error);
  }
}
