// Shared by the interceptor and queuedFetch. Not public: these may change in any release.
export {
  type FeedbackOptions as ɵFeedbackOptions,
  readFeedback as ɵreadFeedback,
  type ServerFeedback as ɵServerFeedback,
} from './feedback/read-feedback';
export {
  ServerThrottle as ɵServerThrottle,
  throttleOf as ɵthrottleOf,
} from './feedback/server-throttle';
export { createHeaderReader as ɵcreateHeaderReader } from './headers/header-reader';
export { shouldRetry as ɵshouldRetry } from './retry-policy';

// Public through the entry points that export them again.
export type { Quota } from './headers/quota-formats';
export { RateLimitError } from './rate-limit-error';
