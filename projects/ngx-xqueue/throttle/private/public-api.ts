// Shared by the interceptor and queuedFetch. Not public: these may change in any release.
export { ɵcreateHeaderReader } from 'ngx-xqueue/answers/private';
export * from 'ngx-xqueue/throttle/private/light';
export {
  describeServer as ɵdescribeServer,
  type ServerKnowledge as ɵServerKnowledge,
} from './feedback/describe-server';
export {
  type FeedbackOptions as ɵFeedbackOptions,
  readFeedback as ɵreadFeedback,
  type ServerFeedback as ɵServerFeedback,
} from './feedback/read-feedback';
export { throttleOf as ɵthrottleOf } from './feedback/server-throttle';
export { forecastRequests as ɵforecastRequests } from './forecast/forecast-requests';
export { type Circumstances as ɵCircumstances, Course as ɵCourse } from './request/course';
export {
  DEMOTION as ɵDEMOTION,
  ThrottledRequest as ɵThrottledRequest,
} from './request/throttled-request';
export { Backlog as ɵBacklog } from './waiting/backlog';

// Public through the entry points that export them again.
export { RateLimitError } from './rate-limit-error';
