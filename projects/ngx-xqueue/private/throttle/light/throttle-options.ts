import type { RetryOptions } from 'ngx-xqueue/core';
import {
  ɵcheck,
  ɵcheckOptions,
  type ɵRule,
  ɵrules,
  ɵwarnOfUnusedOptions,
} from 'ngx-xqueue/private/light';
import type { Quota } from './quota';

/** When a request is sent again. The queue's own `retry` option never applies to requests. */
export interface HttpRetryOptions {
  /**
   * How many more times a request may be sent: 0 or more, or `Infinity`. Default: 5, but with
   * `adaptive` a refused request is tried until `maxHold` has passed, and once after that.
   */
  retries?: number;
  /** Also retries status 0, 502, 503, 504 and timeouts, where that is safe. Default: `false`. */
  transient?: boolean;
  /** The wait after a transient failure. Default: exponential backoff with jitter. */
  delay?: RetryOptions['delay'];
  /** Further methods that are safe to send twice here, such as `['POST']` for GraphQL queries. */
  methods?: readonly string[];
}

/** The options that the interceptor's routes and `queuedFetch` have in common. */
export interface ThrottleOptions<Request, Response> {
  /** Requests with a higher priority are sent first. Default: 0. */
  priority?: number;
  /** What a request takes from a rate limit, and from a quota of tokens. Default: 1. */
  cost?: number;
  /** The true cost of a request that succeeded. The difference is given back or charged. */
  actualCost?: (response: Response) => number;
  /** Requests with the same lane are sent one at a time and in order, through retries too. */
  lane?: (request: Request) => string | undefined;
  /**
   * The longest time, in milliseconds, that a request may take to reach the server. It counts
   * against `rateLimit` until its answer comes or this time has passed. Default: the queue's, or 1000.
   */
  transit?: number;
  /** When a request is sent again. Default: up to five times, after a refusal. */
  retry?: HttpRetryOptions;
  /**
   * The longest wait, in milliseconds, that the server may ask for. A longer one fails requests
   * with `RateLimitError`. Default: 60,000.
   */
  maxHold?: number;
  /** Replaces the test for a refusal. It sees successful responses too. */
  isThrottled?: (response: Response) => boolean;
  /** Reads a quota in a format of your own. With `undefined`, the known formats are read. */
  readQuota?: (response: Response) => Quota | readonly Quota[] | undefined;
  /** Names what the server keeps a quota for. Default: the method and the path, with ids folded. */
  endpoint?: (request: Request) => string;
  /**
   * Starts gently, and learns from refusals whatever limit the server does not report. A 503 then
   * counts as a refusal. Default: `false`.
   */
  adaptive?: boolean;
}

const RULES: Record<string, ɵRule> = {
  methods: {
    description: 'an array of strings',
    accepts: (value) => Array.isArray(value) && value.every(ɵrules.string.accepts),
  },
  lane: ɵrules.function,
  endpoint: ɵrules.function,
  maxHold: ɵrules.positive,
  isThrottled: ɵrules.function,
  readQuota: ɵrules.function,
  actualCost: ɵrules.function,
  adaptive: ɵrules.boolean,
  transient: ɵrules.boolean,
};

/** Checks options, with `more` rules for the caller's own, and returns a copy of those that are set. */
export function checkThrottleOptions<T extends { retry?: HttpRetryOptions }>(
  options: T,
  more: Record<string, ɵRule>,
): T {
  const { retry } = ɵcheck('options', options, ɵrules.object);
  const checked = ɵcheckOptions({ ...options, retry: undefined }, { ...RULES, ...more });
  if (retry === undefined) return checked;
  const own = ɵcheckOptions(ɵcheck('retry', retry, ɵrules.object), RULES);
  ɵcheckOptions({ retry: { retries: own.retries ?? 0, delay: own.delay } });
  return { ...checked, retry: own };
}

/** For development: warns of near misses, and of a queue's options. `own` are the caller's names. */
export function warnOfUnusedThrottleOptions(options: object, own: string[], where: string): void {
  const names =
    'priority cost actualCost lane transit retry maxHold isThrottled readQuota endpoint adaptive';
  const retry = ['retries', 'transient', 'delay', 'methods'];
  ɵwarnOfUnusedOptions(options, [...names.split(' '), ...own], where, { retry });
}
