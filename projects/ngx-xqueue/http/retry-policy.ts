import { HttpErrorResponse, type HttpRequest } from '@angular/common/http';
import { TimeoutError } from 'ngx-xqueue';
import type { HttpRetryOptions } from './route';

const IDEMPOTENT = ['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE', 'QUERY'];
const TRANSIENT = [0, 502, 503, 504];

/** Whether to send `request` again after this attempt ended in `failure`. */
export function shouldRetry(
  request: HttpRequest<unknown>,
  failure: unknown,
  isThrottled: boolean,
  attempt: number,
  { retries = 5, transient }: HttpRetryOptions = {},
): boolean {
  const status = failure instanceof HttpErrorResponse ? failure.status : NaN;
  const isTransient = TRANSIENT.includes(status) || failure instanceof TimeoutError;
  const isSafe = IDEMPOTENT.includes(request.method) || request.headers.has('Idempotency-Key');
  return (
    attempt <= retries &&
    (isThrottled || (!!transient && isTransient)) &&
    (isSafe || status === 429)
  );
}
