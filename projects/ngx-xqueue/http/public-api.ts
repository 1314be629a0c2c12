export {
  type HttpRoute,
  type HttpRouteOptions,
  xQueueContext,
  type XQueueRequestOptions,
} from 'ngx-xqueue/http/private/light';
export {
  type HttpRetryOptions,
  type Quota,
  RateLimitError,
  type ThrottleOptions,
} from 'ngx-xqueue/throttle/private';
export { injectServerLimits, type ServerLimits } from './inject-server-limits';
export { XQueueInterceptor, xQueueInterceptor } from './interceptor';
export { withHttpRoutes } from './routes/with-http-routes';
