import {
  HttpContext,
  HttpContextToken,
  type HttpRequest,
  type HttpResponseBase,
} from '@angular/common/http';
import type { RequestOptions as ThrottledOptions } from '../../throttle/throttle-options';
import { rules } from '../../util/options/rules';
import { warnOfUnusedOptions } from '../../util/options/warn-of-unused-options';
import {
  checkHttpOptions,
  type HttpRoute,
  type HttpRouteOptions,
  mergeOptions,
} from '../routes/route';
import { NOBODY_WAITS } from './sender-context';

declare const ngDevMode: unknown;

/** One request's options. They win over those of its route. */
export interface XQueueRequestOptions extends Pick<
  HttpRouteOptions,
  'queue' | 'priority' | 'cost' | 'retry' | 'patience' | 'background'
> {
  /** Names the request for the queue's `cancel` and `setPriority`. */
  id?: string;
  /** Requests with the same lane are sent one at a time and in order, through retries too. */
  lane?: string;
  /** Text for people, shown by `inspect()` and the devtools. Default: the method and the path. */
  label?: string;
  /** Fails the request with `ExpiredError` if it has not been sent after this many milliseconds. */
  maxWait?: number;
  /** Sends the request past every queue. */
  bypass?: boolean;
}

export const REQUEST_OPTIONS = new HttpContextToken<XQueueRequestOptions | undefined>(
  () => undefined,
);

/** The queues in which a request holds a slot already. */
export const ADMITTED = new HttpContextToken<object[]>(() => []);

/** The options of a route, with those of one request laid over them. */
export type RequestOptions = Omit<HttpRoute, 'lane'> &
  ThrottledOptions<HttpRequest<unknown>, HttpResponseBase>;

/**
 * Gives the `context` for a request: `options` on a copy of `existing`. A bad option throws a
 * `TypeError`, and an unknown queue fails the request.
 *
 * @example
 * http.get('/api/search', { context: xQueueContext({ priority: 1 }) }).subscribe();
 */
export function xQueueContext(options: XQueueRequestOptions, existing?: HttpContext): HttpContext {
  const context = copyContext(existing);
  const { string, positive } = rules;
  const own = { id: string, lane: string, label: string, maxWait: positive };
  const checked = checkHttpOptions(options, own);
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    const names =
      'queue priority cost retry patience background id lane label maxWait bypass'.split(' ');
    const retry = ['retries', 'transient', 'delay', 'methods'];
    warnOfUnusedOptions(checked, names, 'xQueueContext', { retry });
  }
  return context.set(REQUEST_OPTIONS, mergeOptions(context.get(REQUEST_OPTIONS), checked));
}

/** The options for a request with this context, on this route. */
export function optionsOf(route: HttpRoute, context: HttpContext): RequestOptions {
  const own = peek(context, REQUEST_OPTIONS);
  const options = own ? mergeOptions(route, own) : route;
  if (!context.has(NOBODY_WAITS)) return options;
  return { ...options, background: true, retry: { ...options.retry, retries: 0 } };
}

/** Callers may share one context among requests, so the library only writes to copies. */
export function copyContext(context: HttpContext | undefined): HttpContext {
  const copy = new HttpContext();
  for (const token of context?.keys() ?? []) copy.set(token, context!.get(token));
  return copy;
}

/** `get`, without storing the default in the caller's context. */
export function peek<T>(context: HttpContext, token: HttpContextToken<T>): T | undefined {
  return context.has(token) ? context.get(token) : undefined;
}
