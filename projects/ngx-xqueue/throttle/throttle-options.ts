import type { RetryOptions } from '../queue/task/task';
import { checkFields } from '../util/options/check';
import { checkRetries } from '../util/options/check-retries';
import { type Rule, rules } from '../util/options/rules';
import { warnOfUnusedOptions } from '../util/options/warn-of-unused-options';
import type { Quota } from './quotas/quota';

/** When a request is sent again. The queue's own `retry` option never applies to requests. */
export interface HttpRetryOptions {
  /**
   * How many more times a request may be sent: 0 or more, or `Infinity`. Default: 5, but in a
   * batch or with `adaptive`, only `patience` and `maxHold` bound the tries after a refusal.
   */
  retries?: number;
  /** Also retries status 0, 502 to 504, 520 to 524, 529 and timeouts, where that is safe. Default: `false`. */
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
  /** When a request is sent again. Default: after a refusal. */
  retry?: HttpRetryOptions;
  /**
   * The longest wait, in milliseconds, that the server may ask for. A longer one fails requests
   * with `RateLimitError`. Default: 60,000, or an hour for a `background` request.
   */
  maxHold?: number;
  /**
   * Replaces the test for a refusal. It sees successful responses too. A promise is awaited while the
   * request keeps its slot, and a rejection fails the request. With `queuedFetch`, read the body of
   * `response.clone()`, which leaves the caller theirs.
   */
  isThrottled?: (response: Response) => boolean | PromiseLike<boolean>;
  /** Reads a quota in a format of your own. With `undefined`, the known formats are read. */
  readQuota?: (response: Response) => Quota | readonly Quota[] | undefined;
  /** Names what the server keeps a quota for. Default: the method and the path, with ids folded. */
  endpoint?: (request: Request) => string;
  /**
   * Starts gently, and learns from refusals whatever limit the server does not report. A 503 then
   * counts as a refusal. Default: `false`.
   */
  adaptive?: boolean;
  /**
   * How long a request that a person waits for may wait for its server, in milliseconds from when it
   * is made: 0 or more. Past that it is sent, or gets the server's own error. Batches and
   * `background` requests wait longer. Default: 10,000.
   */
  patience?: number;
  /**
   * `true` if nobody waits for the request: it goes after all others, and waits as long as the server
   * says, up to an hour or `maxHold`. With `false` it is never part of a batch. Default: neither.
   */
  background?: boolean;
}

/** A route's options, with those of one request laid over them. */
export interface RequestOptions<Request, Response> extends Omit<
  ThrottleOptions<Request, Response>,
  'lane'
> {
  lane?: string | ThrottleOptions<Request, Response>['lane'];
  label?: string;
  id?: string;
  maxWait?: number;
}

const RULES: Record<string, Rule> = {
  methods: {
    description: 'an array of strings',
    accepts: (value) => Array.isArray(value) && value.every(rules.string.accepts),
  },
  priority: rules.number,
  cost: rules.finiteOrZero,
  transit: rules.finiteOrZero,
  lane: rules.function,
  endpoint: rules.function,
  maxHold: rules.positive,
  isThrottled: rules.function,
  readQuota: rules.function,
  actualCost: rules.function,
  adaptive: rules.boolean,
  patience: rules.positiveOrZero,
  background: rules.boolean,
  transient: rules.boolean,
};

/** Checks options, with `more` rules for the caller's own, and returns a copy of those that are set. */
export function checkThrottleOptions<T extends { retry?: HttpRetryOptions }>(
  options: T,
  more: Record<string, Rule>,
): T {
  const checked = checkFields(options, { ...RULES, retry: rules.object, ...more });
  if (!checked.retry) return checked;
  const retry = checkFields(checked.retry, RULES);
  const { retries = 0, delay } = retry;
  checkRetries(retries, delay);
  return { ...checked, retry };
}

/** For development: warns of near misses, and of a queue's options. `own` are the caller's names. */
export function warnOfUnusedThrottleOptions(options: object, own: string[], where: string): void {
  const names =
    'priority cost actualCost lane transit retry maxHold isThrottled readQuota endpoint adaptive patience background';
  const retry = ['retries', 'transient', 'delay', 'methods'];
  warnOfUnusedOptions(options, [...names.split(' '), ...own], where, { retry });
}
