export { xQueueContext, type XQueueRequestOptions } from 'ngx-xqueue/http/private/light';
export { autoThrottle, AutoThrottleInterceptor, type AutoThrottleOptions } from './auto-throttle';
export { injectThrottle, type ThrottleStatus } from './inject-throttle';
