export {
  type HttpRetryOptions,
  type Quota,
  RateLimitError,
  type ThrottleOptions,
} from 'ngx-xqueue/private/throttle';
export { xQueueContext, type XQueueRequestOptions } from './request/context';
export { injectServerLimits, type ServerLimits } from './inject-server-limits';
export { XQueueInterceptor, xQueueInterceptor } from './interceptor';
export type { HttpRoute, HttpRouteOptions } from './routes/route';
export { withHttpRoutes } from './routes/with-http-routes';
