import { answerKind, type AnswerKind } from '../../answers/answer-kind';
import type { HttpRetryOptions } from '../throttle-options';

/** The default of `retry.retries`. */
export const RETRIES = 5;

const READS = ['GET', 'HEAD', 'OPTIONS', 'TRACE', 'QUERY'];
const IDEMPOTENT_WRITES = ['PUT', 'DELETE'];
const TRANSIENT: readonly AnswerKind[] = ['unreachable', 'unavailable'];

/** What the throttle needs to know of any client's request. */
export interface RequestHead {
  /** In upper case. */
  readonly method: string;
  readonly headers: { has(name: string): boolean };
}

/** Whether the method changes nothing on the server. */
export function isRead(method: string): boolean {
  return READS.includes(method);
}

/** Whether it does no harm if the server gets this request twice. */
export function isSafeToRepeat(
  { method, headers }: RequestHead,
  retry?: HttpRetryOptions,
): boolean {
  return (
    isRead(method) ||
    IDEMPOTENT_WRITES.includes(method) ||
    headers.has('Idempotency-Key') ||
    !!retry?.methods?.some((safe) => safe.toUpperCase() === method)
  );
}

/** Whether a failure may pass by itself. A network error or a timeout has status 0. */
export function isTransient(status: number): boolean {
  return TRANSIENT.includes(answerKind(status));
}
