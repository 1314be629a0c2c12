import { HttpErrorResponse, HttpHeaders } from '@angular/common/http';
import { causesOf } from '../../answers/causes-of';

/**
 * The server's error response. If an interceptor has put an error of its own in its place, that is
 * the response among its causes, or else one made from its `status`.
 */
export function responseBehind(error: unknown): HttpErrorResponse | undefined {
  const response = causesOf(error).find((cause) => cause instanceof HttpErrorResponse);
  if (response) return response;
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
