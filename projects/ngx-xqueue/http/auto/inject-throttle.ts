import {
  assertInInjectionContext,
  computed,
  inject,
  type Injector,
  type Signal,
} from '@angular/core';
import { FRONT } from './front';

/** What `autoThrottle` is doing to the app's requests. */
export interface ThrottleStatus {
  /** True from the first wait for a server until the backlog has drained, so a notice does not blink. */
  readonly isThrottled: Signal<boolean>;
  /** How many requests wait to be sent, for the first time or again. */
  readonly waiting: Signal<number>;
  /** When the next of them may go, in epoch milliseconds, while a server has no room for it. */
  readonly resumesAt: Signal<number | undefined>;
}

/**
 * Gives signals of the requests that `autoThrottle` keeps waiting, in the whole app. It does not load
 * the throttle. Throws outside an injection context, unless `injector` is given.
 *
 * @example
 * const throttle = injectThrottle();
 * const notice = computed(() => (throttle.isThrottled() ? `${throttle.waiting()} waiting` : ''));
 */
export function injectThrottle({
  injector,
}: {
  /** For calls outside an injection context. */
  injector?: Injector;
} = {}): ThrottleStatus {
  if (!injector) assertInInjectionContext(injectThrottle);
  const { loader, waiting } = injector?.get(FRONT) ?? inject(FRONT);
  return {
    isThrottled: computed(() => !!loader.engine()?.backlog().isThrottled),
    waiting: computed(() => waiting() + (loader.engine()?.backlog().waiting ?? 0)),
    resumesAt: computed(() => loader.engine()?.backlog().resumesAt),
  };
}
