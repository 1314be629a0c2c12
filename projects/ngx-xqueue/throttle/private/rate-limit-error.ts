/** The request was not sent, because the server asked for a wait longer than `maxHold`. */
export class RateLimitError extends Error {
  /** Always `'RateLimitError'`. */
  override readonly name = 'RateLimitError';
  /** When the server's wait ends, in epoch milliseconds on this machine's clock. */
  readonly retryAt: number;

  /** Takes the message, and when the server's wait ends. */
  constructor(message: string, retryAt: number) {
    super(message);
    this.retryAt = retryAt;
  }
}
