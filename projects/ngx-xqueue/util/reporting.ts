const expectedErrors = new WeakSet<object>();

/** Stands in where a callback is required. */
export function noop(): void {
  return;
}

/** Marks an error that the caller asked for, so that its rejection is not reported as unhandled. */
export function markExpected<T extends object>(error: T): T {
  expectedErrors.add(error);
  return error;
}

export function isExpected(error: unknown): boolean {
  return expectedErrors.has(error as object);
}

/** Keeps `promise` from being reported as unhandled, if its `reason` was marked as expected. */
export function muteIfExpected(promise: Promise<unknown> | undefined, reason: unknown): void {
  if (isExpected(reason)) promise?.catch(noop);
}

/** Hands an error that has no caller to the platform's handler of uncaught errors. */
export function reportUncaught(error: unknown): void {
  queueMicrotask(() => {
    throw error;
  });
}

/** `Promise.all`, except that an expected rejection stays unreported. */
export function allOf<T>(promises: Promise<T>[]): Promise<T[]> {
  const all: Promise<T[]> = Promise.all(promises).catch((reason: unknown) => {
    muteIfExpected(all, reason);
    throw reason;
  });
  return all;
}

/** A thenable that rejects as soon as it is followed. */
export function rejectingThenable(reason: unknown): unknown {
  return { then: (_: unknown, reject: (reason: unknown) => void) => reject(reason) };
}
