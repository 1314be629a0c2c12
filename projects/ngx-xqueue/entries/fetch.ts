export { queuedFetch } from '../throttle/fetch/queued-fetch';
export type { QueuedFetchOptions } from '../throttle/fetch/queued-fetch-options';
export type { Quota } from '../throttle/quotas/quota';
export { RateLimitError } from '../throttle/rate-limit-error';
export type { HttpRetryOptions, ThrottleOptions } from '../throttle/throttle-options';
