import { invalid } from '../../util/options/check';

/** One call of an `xBatched` function. */
export interface Call<T, R> {
  readonly input: T;
  readonly weight: number;
  readonly resolve: (result: R) => void;
  readonly reject: (error: unknown) => void;
  /** Stops listening to the caller's signal. */
  stopListening: (() => void) | undefined;
}

export function rejectCall<T, R>(call: Call<T, R>, error: unknown): void {
  call.stopListening?.();
  call.reject(error);
}

/** Gives each call its own result or error. Throws a `TypeError` unless there is one for each. */
export function settleCalls<T, R>(calls: readonly Call<T, R>[], results: unknown): void {
  if (!Array.isArray(results)) throw invalid('the result of a batch', 'an array', results);
  if (results.length !== calls.length) {
    throw new TypeError(
      `ngx-xqueue: a batch must give one result for each input; received ${results.length} for ${calls.length}`,
    );
  }
  calls.forEach((call, index) => {
    const result = results[index];
    call.stopListening?.();
    if (result instanceof Error) call.reject(result);
    else call.resolve(result);
  });
}
