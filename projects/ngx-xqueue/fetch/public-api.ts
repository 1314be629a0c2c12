export {
  type HttpRetryOptions,
  type Quota,
  RateLimitError,
  type ThrottleOptions,
} from 'ngx-xqueue/private/throttle';
export { queuedFetch, type QueuedFetchOptions } from './queued-fetch';
