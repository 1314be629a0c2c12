/** The request was not sent, because the server asked for a wait longer than `maxHold`. */
export class RateLimitError extends Error {
  override readonly name = 'RateLimitError';

  /** @param retryAt When the server's wait ends, in epoch milliseconds on this machine's clock. */
  constructor(
    message: string,
    readonly retryAt: number,
  ) {
    super(message);
  }
}
