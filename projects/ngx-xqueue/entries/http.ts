export { injectServerLimits, type ServerLimits } from '../http/inject-server-limits';
export { injectThrottle, type ThrottleStatus } from '../http/inject-throttle';
export { xQueueInterceptor, XQueueInterceptor } from '../http/interceptor';
export { xQueueContext, type XQueueRequestOptions } from '../http/request/context';
export type { HttpRoute, HttpRouteOptions } from '../http/routes/route';
export { withHttpRoutes } from '../http/routes/with-http-routes';
export type { Quota } from '../throttle/quotas/quota';
export { RateLimitError } from '../throttle/rate-limit-error';
export type { HttpRetryOptions, ThrottleOptions } from '../throttle/throttle-options';
