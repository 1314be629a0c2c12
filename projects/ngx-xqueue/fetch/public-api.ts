export {
  type HttpRetryOptions,
  type Quota,
  RateLimitError,
  type ThrottleOptions,
} from 'ngx-xqueue/throttle/private';
export { queuedFetch, type QueuedFetchOptions } from './queued-fetch';
