import { HttpErrorResponse } from '@angular/common/http';
import { ɵjudge } from 'ngx-xqueue/http';
import type { OutboxFailure } from '../types';

/** A 409 may mean that an earlier attempt with the same key is still running. */
const CONFLICT_ATTEMPTS = 5;
const LONGEST_HOLD = 3_600_000;
const TRANSIENT = [0, 408, 425];
const PERMANENT_SERVER_ERRORS = [501, 505];

export interface FailureClass {
  /** The entry's next state. One that is `waiting` is sent again after a backoff. */
  readonly state: 'waiting' | 'unauthorized' | 'parked';
  readonly error: OutboxFailure;
  /** How long the server asked the sender to wait. */
  readonly wait?: number;
}

/** What a failed attempt means. `conflicts` counts the 409s that the entry had before. */
export function classifyFailure(failure: unknown, conflicts: number): FailureClass {
  if (!(failure instanceof HttpErrorResponse)) {
    return {
      state: 'waiting',
      error: { status: 0, message: `${(failure as Error)?.message ?? failure}` },
    };
  }
  const { status, message } = failure;
  const text: string | undefined =
    typeof failure.error === 'string' ? failure.error : JSON.stringify(failure.error);
  const error = { status, message, body: status ? text?.slice(0, 10_000) : undefined };
  if (status === 401) return { state: 'unauthorized', error };

  const { isThrottled, retryAfter, exhaustedFor } = ɵjudge(failure, {});
  const isTransient =
    isThrottled ||
    TRANSIENT.includes(status) ||
    (status >= 500 && !PERMANENT_SERVER_ERRORS.includes(status)) ||
    (status === 409 && conflicts + 1 < CONFLICT_ATTEMPTS);
  const wait = isThrottled ? Math.min(retryAfter ?? exhaustedFor, LONGEST_HOLD) : 0;
  return { state: isTransient ? 'waiting' : 'parked', error, wait };
}
