import { answerKind, type AnswerKind } from '../../answers/answer-kind';
import { type ErrorHeaders, readErrorHeaders } from '../../answers/error-headers';
import { forbidsRetry } from '../../answers/forbids-retry';
import { readRetryAfter } from '../../answers/retry-after';

const PASSING_KINDS: readonly AnswerKind[] = [
  'throttled',
  'unreachable',
  'unavailable',
  'faulted',
  'mistimed',
];
const PASSING_ERRORS = ['TimeoutError', 'RateLimitError', 'QueueFullError', 'ExpiredError'];
/** How `fetch` words a dead network in Chromium, Firefox, WebKit and Node. */
const NETWORK_ERROR = /^(Failed to fetch|NetworkError|Load failed|fetch failed)/;
const DEEPEST_CAUSE = 5;
const LONGEST_SERVER_WAIT_MS = 3_600_000;

/** What `HttpErrorResponse`, `Response`, the library's errors and most HTTP clients' errors have. */
interface ErrorFields {
  readonly status?: unknown;
  readonly name?: unknown;
  readonly message?: unknown;
  readonly retryAt?: unknown;
  readonly headers?: ErrorHeaders;
  readonly cause?: unknown;
  readonly response?: unknown;
}

/** Whether the same save may succeed later: the network, a timeout, or a busy or broken server. */
export function isPassingFailure(error: unknown): boolean {
  for (const { status, name, message, headers } of causesOf(error)) {
    if (forbidsRetry(readErrorHeaders(headers))) return false;
    if (typeof status === 'number') return PASSING_KINDS.includes(answerKind(status));
    if (PASSING_ERRORS.includes(name as string)) return true;
    if (name === 'TypeError' && NETWORK_ERROR.test(String(message))) return true;
  }
  return globalThis.navigator?.onLine === false;
}

/** Milliseconds for which the server asked to be left alone, or 0. */
export function serverWaitOf(error: unknown): number {
  for (const { retryAt, headers } of causesOf(error)) {
    const wait = typeof retryAt === 'number' ? retryAt - Date.now() : retryAfterOf(headers);
    if (wait > 0) return Math.min(wait, LONGEST_SERVER_WAIT_MS);
  }
  return 0;
}

function retryAfterOf(headers: ErrorFields['headers']): number {
  return readRetryAfter(readErrorHeaders(headers))?.milliseconds ?? 0;
}

/** The error, and those that it wraps. */
function causesOf(error: unknown): ErrorFields[] {
  const causes: ErrorFields[] = [];
  let next = error;
  while (typeof next === 'object' && next && causes.length < DEEPEST_CAUSE) {
    const failure: ErrorFields = next;
    causes.push(failure);
    next = failure.cause ?? failure.response;
  }
  return causes;
}
