import type { ThrottleOptions } from '../throttle-options';

/** The options of `queuedFetch`. Callbacks get a `Request` without its body. */
export interface QueuedFetchOptions extends ThrottleOptions<Request, Response> {
  /** The function that sends. Default: the global `fetch`, as it is when `queuedFetch` is called. */
  fetch?: typeof fetch;
  /**
   * How long a request keeps its slot and its lane. With `'body'`, which suits streamed answers, that
   * is until the body has all come, fails or is canceled, or has gone unread for 5 s. The queue's
   * `timeout` then covers the body too. The call resolves at the headers either way. Default: `'headers'`.
   */
  slotUntil?: 'headers' | 'body';
}
