import { HttpErrorResponse, HttpHeaders } from '@angular/common/http';
import type { RateLimitError } from '../../throttle/rate-limit-error';

/** A `RateLimitError` in the form that an app's handlers expect of `HttpClient`. */
export class HttpRateLimitError extends HttpErrorResponse {
  readonly retryAt: number;

  constructor(
    { name, message, retryAt, status, statusText, headers, error }: RateLimitError,
    url: string,
  ) {
    const own = new HttpHeaders({ 'Retry-After': headers.get('Retry-After')! });
    super({ status, statusText, url, error, headers: own });
    Object.assign(this, { name, message });
    this.retryAt = retryAt;
  }

  override toString(): string {
    return `${this.name}: ${this.message}`;
  }
}
