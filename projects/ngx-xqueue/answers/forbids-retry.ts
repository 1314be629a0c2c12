import type { HeaderReader } from './header-reader';

/** Whether `x-should-retry`, `Stripe-Should-Retry` or the like is `false`, on any of its lines. */
export function forbidsRetry(headers: HeaderReader): boolean {
  return headers.names.some(
    (name) => name.endsWith('should-retry') && /(^|,)\s*false\s*(,|$)/i.test(headers.get(name)),
  );
}
