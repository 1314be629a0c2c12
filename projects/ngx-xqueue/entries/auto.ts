export {
  autoThrottle,
  AutoThrottleInterceptor,
  type AutoThrottleOptions,
} from '../http/auto/auto-throttle';
export { injectThrottle, type ThrottleStatus } from '../http/inject-throttle';
export { xQueueContext, type XQueueRequestOptions } from '../http/request/context';
