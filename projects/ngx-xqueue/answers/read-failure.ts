import { answerKind, type AnswerKind } from './answer-kind';
import { causesOf, type ErrorFields } from './causes-of';
import { readErrorHeaders } from './error-headers';
import { forbidsRetry } from './forbids-retry';
import { isPage } from './is-page';
import { readRetryAfter } from './retry-after';

const PASSING_KINDS: readonly AnswerKind[] = [
  'throttled',
  'unreachable',
  'unavailable',
  'faulted',
  'mistimed',
];

/** The library's own, for work that had no turn. */
const PASSING_ERRORS: readonly unknown[] = ['RateLimitError', 'QueueFullError', 'ExpiredError'];

/** `fetch` has no error class of its own. These are its words in Chromium, Firefox, WebKit and Node. */
const NETWORK_ERROR = /failed to fetch|network ?error|load failed|fetch failed/i;

/** What an error says of the request that failed with it. */
export interface FailureReading {
  /** That of the server's answer, if one came. */
  readonly status?: number;
  /** Whether no server answered, so that the network may be at fault. */
  readonly isUnanswered: boolean;
  /** Whether a whole HTML page has answered, as a hotel's does. */
  readonly isPage: boolean;
  /** Where the request went, if the error says. */
  readonly url?: string;
  /** Whether the server says not to send it again, whatever the status. */
  readonly isFinal: boolean;
  /** Whether the same request may succeed later: the network, a portal's page, a timeout, or a busy or broken server. */
  readonly mayPass: boolean;
  /** Milliseconds for which the server asked to be left alone, or 0. */
  readonly namedWait: number;
}

/** Reads an error of any client, or gives `undefined` if it has nothing to do with a request. */
export function readFailure(error: unknown): FailureReading | undefined {
  const causes = causesOf(error);
  const cause = causes.find(
    (fields) =>
      typeof fields.status === 'number' ||
      isUnanswered(fields) ||
      PASSING_ERRORS.includes(fields.name),
  );
  if (!cause) return undefined;
  const unanswered = isUnanswered(cause);
  const status = !unanswered && typeof cause.status === 'number' ? cause.status : undefined;
  const page = cause.name === 'PageError' || isPage(cause);
  const isFinal = causes.some(({ headers }) => forbidsRetry(readErrorHeaders(headers)));
  return {
    status,
    isUnanswered: unanswered,
    isPage: page,
    url: typeof cause.url === 'string' ? cause.url : undefined,
    isFinal,
    mayPass:
      !isFinal && (status === undefined || page || PASSING_KINDS.includes(answerKind(status))),
    namedWait: causes.map(namedWaitOf).find((wait) => wait > 0) ?? 0,
  };
}

/** Whether this error or response shows that no server has answered. */
export function isUnanswered({ status, headers, error, name, message }: ErrorFields): boolean {
  if (status === 0 || name === 'TimeoutError') return true;
  // Angular's service worker turns a dead network into a 504 with no headers and no body.
  if (status === 504) return !!headers?.keys && !error && !Array.from(headers.keys()).length;
  return name === 'TypeError' && NETWORK_ERROR.test(String(message));
}

function namedWaitOf({ retryAt, headers }: ErrorFields): number {
  if (typeof retryAt === 'number') return retryAt - Date.now();
  return readRetryAfter(readErrorHeaders(headers))?.milliseconds ?? 0;
}
