import { HttpErrorResponse, HttpHeaders } from '@angular/common/http';

/** How many errors deep a chain of causes is followed. It may be a loop. */
const DEEPEST_CAUSE = 4;

/**
 * The server's error response. If an interceptor has put an error of its own in its place, that is
 * the response among its causes, or else one made from its `status`.
 */
export function responseBehind(error: unknown): HttpErrorResponse | undefined {
  let cause = error;
  for (let depth = 0; cause && depth <= DEEPEST_CAUSE; depth++) {
    if (cause instanceof HttpErrorResponse) return cause;
    cause = Object(cause).cause;
  }
  const { status, headers, url, redirected, name, retryAt } = Object(error);
  // It looks like a 429, but no server gave it.
  if (name === 'RateLimitError' && retryAt) return undefined;
  if (!(status >= 400 && status < 600)) return undefined;
  return new HttpErrorResponse({
    status: +status,
    headers: headers instanceof HttpHeaders ? headers : undefined,
    url,
    redirected,
    error,
  });
}
