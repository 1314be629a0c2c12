import type { HttpRetryOptions } from './throttle-options';

/** The default of `retry.retries`. */
export const RETRIES = 5;

const IDEMPOTENT = ['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE', 'QUERY'];
const TRANSIENT = [0, 502, 503, 504];

/** What the throttle needs to know of any client's request. */
export interface RequestHead {
  /** In upper case. */
  readonly method: string;
  readonly headers: { has(name: string): boolean };
}

/** Whether it does no harm if the server gets this request twice. */
export function isSafeToRepeat(
  { method, headers }: RequestHead,
  retry?: HttpRetryOptions,
): boolean {
  return (
    IDEMPOTENT.includes(method) ||
    headers.has('Idempotency-Key') ||
    !!retry?.methods?.some((safe) => safe.toUpperCase() === method)
  );
}

/** Whether a failure may pass by itself. A network error or a timeout has status 0. */
export function isTransient(status: number): boolean {
  return TRANSIENT.includes(status);
}
