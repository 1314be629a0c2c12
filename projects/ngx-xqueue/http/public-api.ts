export { xQueueContext, type XQueueRequestOptions } from './context';
export { injectServerLimits, type ServerLimits } from './inject-server-limits';
export { XQueueInterceptor, xQueueInterceptor } from './interceptor';
export type { Quota } from './quota';
export { RateLimitError } from './rate-limit-error';
export type { HttpRetryOptions, HttpRoute, HttpRouteOptions } from './route';
export { withHttpRoutes } from './with-http-routes';
export * from './private-api';
