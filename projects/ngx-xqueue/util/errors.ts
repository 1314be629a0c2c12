/** A task or promise ran for longer than its timeout. */
export class TimeoutError extends Error {
  /** Always `'TimeoutError'`. */
  override readonly name = 'TimeoutError';

  /** Without a `message`, it has a general message. */
  constructor(message = 'The operation timed out') {
    super(message);
  }
}

/** A task or cancelable promise was canceled. */
export class CancelError extends Error {
  /** Always `'CancelError'`. */
  override readonly name = 'CancelError';
  /** Always `true`. */
  readonly isCanceled = true;

  /** Without a `reason`, it has a general message. */
  constructor(reason = 'The operation was canceled') {
    super(reason);
  }
}

/** A queue was cleared or destroyed. `instanceof` also matches a signal's default abort reason. */
export class AbortError extends Error {
  /** Always `'AbortError'`. */
  override readonly name = 'AbortError';

  /** Without a `message`, it has a general message. */
  constructor(message = 'The operation was aborted') {
    super(message);
  }

  /** Matches every error whose name is `'AbortError'`. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return this === AbortError
      ? (value as Error | undefined)?.name === 'AbortError'
      : super[Symbol.hasInstance](value);
  }
}

/** A task was added while `maxSize` tasks were waiting. */
export class QueueFullError extends Error {
  /** Always `'QueueFullError'`. */
  override readonly name = 'QueueFullError';
}

/** A task waited for longer than `maxWait`. */
export class ExpiredError extends Error {
  /** Always `'ExpiredError'`. */
  override readonly name = 'ExpiredError';
}
