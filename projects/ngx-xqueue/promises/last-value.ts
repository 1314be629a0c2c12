/** An RxJS Observable, as far as code that does not import RxJS knows it. */
export interface ObservableLike<T> {
  /** Starts the work. */
  subscribe(
    next: (value: T) => void,
    error: (error: unknown) => void,
    complete: () => void,
  ): {
    /** Ends the work. */
    unsubscribe(): void;
  };
  /** RxJS's own mark of an Observable. */
  readonly lift: unknown;
}

/** It asks with `in`, which runs none of a value's getters. */
export function isObservableLike(value: unknown): value is ObservableLike<unknown> {
  return typeof value === 'object' && !!value && 'subscribe' in value && 'lift' in value;
}

/** The last value of `source`, or `undefined` if it has none. An abort unsubscribes and rejects. */
export function lastValue<T>(source: ObservableLike<T>, signal: AbortSignal): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    signal.throwIfAborted();
    let last: T;
    const subscription = source.subscribe(
      (value) => (last = value),
      reject,
      () => resolve(last),
    );
    const abort = (): void => {
      subscription.unsubscribe();
      reject(signal.reason);
    };
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort);
  });
}
