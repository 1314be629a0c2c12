import type { HttpRequest, HttpResponseBase } from '@angular/common/http';
import type { RetryOptions } from 'ngx-xqueue';
import { ɵcheck, ɵcheckOptions, type ɵRule, ɵrules } from 'ngx-xqueue/private';
import type { Quota } from 'ngx-xqueue/private/throttle';

export interface HttpRetryOptions {
  /** How many more times a request may be sent: 0 or more, or `Infinity`. Default: 5. */
  retries?: number;
  /** Also retries status 0, 502, 503, 504 and timeouts, where that is safe. Default: `false`. */
  transient?: boolean;
  /** The wait after a transient failure. Default: exponential backoff with jitter. */
  delay?: RetryOptions['delay'];
}

/** What a route may set, and `withHttpRoutes` may set for all its routes. */
export interface HttpRouteOptions {
  /** A name given to `withQueue`. Default: a queue of the route's own. */
  queue?: string;
  /** Default: all. */
  methods?: readonly string[];
  priority?: number;
  cost?: number;
  /** The longest that a request may take to reach the server. Default: the queue's, or 1000. */
  transit?: number;
  /** Gives each key a queue of its own, with the options of `queue`. */
  partition?: (request: HttpRequest<unknown>) => string;
  retry?: HttpRetryOptions;
  /** The longest wait that the server may ask for; a longer one fails requests. Default: 60 s. */
  maxHold?: number;
  /** Replaces the test for a refusal. It sees successful responses too. */
  isThrottled?: (response: HttpResponseBase) => boolean;
  /** Reads a quota in a format of your own. With `undefined`, the known formats are read. */
  readQuota?: (response: HttpResponseBase) => Quota | readonly Quota[] | undefined;
  /** Finds the rate of a server that announces none. Default: `false`. */
  adaptive?: boolean;
  /** Shares one GET among identical requests. Default: `false`. */
  dedupe?: boolean;
}

export interface HttpRoute extends HttpRouteOptions {
  /** A URL prefix of whole path segments, a pattern for the URL as written, or a predicate. */
  match: string | RegExp | ((request: HttpRequest<unknown>) => boolean);
}

const RULES: Record<string, ɵRule> = {
  queue: ɵrules.string,
  methods: {
    description: 'an array of strings',
    accepts: (value) => Array.isArray(value) && value.every(ɵrules.string.accepts),
  },
  partition: ɵrules.function,
  maxHold: ɵrules.positive,
  isThrottled: ɵrules.function,
  readQuota: ɵrules.function,
  adaptive: ɵrules.boolean,
  dedupe: ɵrules.boolean,
  bypass: ɵrules.boolean,
  transient: ɵrules.boolean,
};

/** Checks the options of a route or a request, and returns a copy of those that are set. */
export function checkHttpOptions<T extends { retry?: HttpRetryOptions }>(options: T): T {
  const { retry } = ɵcheck('options', options, ɵrules.object);
  const checked = ɵcheckOptions({ ...options, retry: undefined }, RULES);
  if (retry === undefined) return checked;
  const own = ɵcheckOptions(ɵcheck('retry', retry, ɵrules.object), RULES);
  ɵcheckOptions({ retry: { retries: 0, ...own } });
  return { ...checked, retry: own };
}

/** Lays checked options over others. `retry` is merged field by field. */
export function mergeOptions<A extends HttpRouteOptions, B extends HttpRouteOptions>(
  under: A | undefined,
  over: B | undefined,
): A & B {
  return { ...under, ...over, retry: { ...under?.retry, ...over?.retry } } as A & B;
}
