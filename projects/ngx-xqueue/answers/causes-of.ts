import type { ErrorHeaders } from './error-headers';

/** A chain of causes may be a loop. */
const DEEPEST_CAUSE = 5;

/** What `HttpErrorResponse`, `Response`, the library's errors and most clients' errors may have. */
export interface ErrorFields {
  readonly status?: unknown;
  readonly headers?: ErrorHeaders;
  readonly url?: unknown;
  /** The body of an `HttpErrorResponse`. */
  readonly error?: unknown;
  readonly name?: unknown;
  readonly message?: unknown;
  readonly retryAt?: unknown;
  readonly cause?: unknown;
  readonly response?: unknown;
}

/** The error, and those that it wraps, outermost first. */
export function causesOf(error: unknown): ErrorFields[] {
  const causes: ErrorFields[] = [];
  let next = error;
  while (typeof next === 'object' && next && causes.length < DEEPEST_CAUSE) {
    const fields: ErrorFields = next;
    causes.push(fields);
    next = fields.cause ?? fields.response;
  }
  return causes;
}
