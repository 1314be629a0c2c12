import type { Observable } from 'rxjs';

/** The last value of `source`, or `undefined` if it has none. An abort unsubscribes and rejects. */
export function lastValue<T>(source: Observable<T>, signal: AbortSignal): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    signal.throwIfAborted();
    let last: T;
    const subscription = source.subscribe({
      next: (value) => {
        last = value;
      },
      error: reject,
      complete: () => resolve(last),
    });
    const abort = (): void => {
      subscription.unsubscribe();
      reject(signal.reason);
    };
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort);
  });
}
