/**
 * The request was not sent, because the server asked for a wait longer than `maxHold`, or let nothing
 * through for that long. It has the fields of a 429. Through `HttpClient` it is an
 * `HttpErrorResponse`, for which `instanceof RateLimitError` holds too.
 */
export class RateLimitError extends Error {
  /** Always `'RateLimitError'`. */
  override readonly name = 'RateLimitError';
  /** When the server's wait ends, in epoch milliseconds on this machine's clock. */
  readonly retryAt: number;
  /** Always 429, although this request got no answer. */
  readonly status = 429;
  /** Always `'Too Many Requests'`. */
  readonly statusText = 'Too Many Requests';
  /** The request's URL with its query, or `null` if the error is not for one request. */
  readonly url: string | null;
  /**
   * Has only `Retry-After`: the seconds that were left of the wait. A caller of `HttpClient` gets
   * `HttpHeaders`, and one of `queuedFetch` gets `Headers`.
   */
  readonly headers: {
    /** The value of the header with this name, in any case, or `null`. */
    get(name: string): string | null;
    /** Whether there is a header with this name. */
    has(name: string): boolean;
  };
  /** Stands for the body of a 429. */
  readonly error: {
    /** The error's own message. */
    readonly message: string;
  };

  /** Takes the message, when the server's wait ends, and optionally the `url` and `headers`. */
  constructor(
    message: string,
    retryAt: number,
    url: string | null = null,
    headers: RateLimitError['headers'] = headersUntil(retryAt),
  ) {
    super(message);
    this.retryAt = retryAt;
    this.url = url;
    this.headers = headers;
    this.error = Object.defineProperty({ message }, 'toString', { value: () => message });
  }

  /** Also matches the `HttpErrorResponse` that stands for one. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== RateLimitError) return super[Symbol.hasInstance](value);
    const { name, retryAt } = Object(value);
    return name === 'RateLimitError' && typeof retryAt === 'number';
  }
}

/** Not a `Headers`, which jsdom lacks. */
function headersUntil(retryAt: number): RateLimitError['headers'] {
  const seconds = Math.max(0, Math.ceil((retryAt - Date.now()) / 1000));
  const has = (name: string): boolean => name.toLowerCase() === 'retry-after';
  return { has, get: (name) => (has(name) ? `${seconds}` : null) };
}
