/** A task or promise ran for longer than its timeout. */
export class TimeoutError extends Error {
  override readonly name = 'TimeoutError';

  constructor(message = 'The operation timed out') {
    super(message);
  }
}

/** A task or cancelable promise was canceled. */
export class CancelError extends Error {
  override readonly name = 'CancelError';
  readonly isCanceled = true;

  constructor(reason = 'The operation was canceled') {
    super(reason);
  }
}

/** A queue was cleared or destroyed. `instanceof` also matches a signal's default abort reason. */
export class AbortError extends Error {
  override readonly name = 'AbortError';

  constructor(message = 'The operation was aborted') {
    super(message);
  }

  static override [Symbol.hasInstance](value: unknown): boolean {
    return this === AbortError
      ? (value as Error | undefined)?.name === 'AbortError'
      : super[Symbol.hasInstance](value);
  }
}

/** A task was added while `maxSize` tasks were waiting. */
export class QueueFullError extends Error {
  override readonly name = 'QueueFullError';
}

/** A task waited for longer than `maxWait`. */
export class ExpiredError extends Error {
  override readonly name = 'ExpiredError';
}
