import type { HttpRequest, HttpResponseBase } from '@angular/common/http';
import {
  checkThrottleOptions,
  type HttpRetryOptions,
  type ThrottleOptions,
  warnOfUnusedThrottleOptions,
} from '../../throttle/throttle-options';
import { type Rule, rules } from '../../util/options/rules';

/** What a route may set, and `withHttpRoutes` may set for all its routes. */
export interface HttpRouteOptions extends ThrottleOptions<HttpRequest<unknown>, HttpResponseBase> {
  /** A name given to `withQueue`. Default: a queue of the route's own. */
  queue?: string;
  /** The route takes only requests with one of these methods. Default: all. */
  methods?: readonly string[];
  /** Gives each key a queue of its own, with the options of `queue`. */
  partition?: (request: HttpRequest<unknown>) => string;
  /** Shares one GET among identical requests. Default: `false`. */
  dedupe?: boolean;
}

/** Which requests go through a queue, and how. */
export interface HttpRoute extends HttpRouteOptions {
  /**
   * A URL prefix of whole path segments, a pattern for the URL as written, or a predicate. Leave it
   * out to take every request: a refusal then holds only its own origin. An explicit `undefined` is
   * taken for an address that is missing, and throws a `TypeError`.
   */
  match?: string | RegExp | ((request: HttpRequest<unknown>) => boolean);
}

/** Checks the options of a route or a request, and returns a copy of those that are set. */
export function checkHttpOptions<T extends { retry?: HttpRetryOptions }>(
  options: T,
  more?: Record<string, Rule>,
): T {
  const { string, boolean } = rules;
  const own = { queue: string, partition: rules.function, dedupe: boolean, bypass: boolean };
  return checkThrottleOptions(options, { ...own, ...more });
}

/** For development: warns of a route's options that do nothing. */
export function warnOfUnusedRouteOptions(route: HttpRoute, where: string): void {
  warnOfUnusedThrottleOptions(route, ['match', 'queue', 'methods', 'partition', 'dedupe'], where);
}

/** Lays checked options over others. `retry` is merged field by field. */
export function mergeOptions<
  A extends { retry?: HttpRetryOptions },
  B extends { retry?: HttpRetryOptions },
>(under: A | undefined, over: B | undefined): Omit<A, keyof B> & B {
  return { ...under, ...over, retry: { ...under?.retry, ...over?.retry } } as A & B;
}
