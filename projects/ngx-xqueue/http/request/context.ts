import { HttpContext, HttpContextToken } from '@angular/common/http';
import { checkHttpOptions, type HttpRouteOptions, mergeOptions } from '../routes/route';

/** One request's options. They win over those of its route. */
export interface XQueueRequestOptions extends Pick<
  HttpRouteOptions,
  'queue' | 'priority' | 'cost' | 'retry'
> {
  /** Names the request for the queue's `cancel` and `setPriority`. */
  id?: string;
  maxWait?: number;
  /** Sends the request past every queue. */
  bypass?: boolean;
}

export const REQUEST_OPTIONS = new HttpContextToken<XQueueRequestOptions | undefined>(
  () => undefined,
);

/** The `context` for a request: `options` on a copy of `existing`. */
export function xQueueContext(options: XQueueRequestOptions, existing?: HttpContext): HttpContext {
  const context = copyContext(existing);
  const merged = mergeOptions(context.get(REQUEST_OPTIONS), checkHttpOptions(options));
  return context.set(REQUEST_OPTIONS, merged);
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
