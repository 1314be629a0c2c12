import {
  assertInInjectionContext,
  computed,
  inject,
  type Injector,
  type Signal,
} from '@angular/core';
import { FRONT } from './front';

/** What the throttle is doing to the app's requests. */
export interface ThrottleStatus {
  /** True from the first wait for a server until the backlog has drained, so a notice does not blink. */
  readonly isThrottled: Signal<boolean>;
  /** How many requests wait to be sent, for the first time or again. */
  readonly waiting: Signal<number>;
  /** When the next of them may go, in epoch milliseconds, while a server has no room for it. */
  readonly resumesAt: Signal<number | undefined>;
  /**
   * Why they wait: a reported `'quota'`, a server that has `'refused'` some or is `'unavailable'`, or a
   * queue that the app has `'paused'`. It is `undefined` while only the app's own limits hold any.
   */
  readonly reason: Signal<'quota' | 'refused' | 'unavailable' | 'paused' | undefined>;
}

/**
 * Gives signals of the requests that `autoThrottle` and routes keep waiting, in the whole app. It does not load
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
  const { loader, waiting, queues } = injector?.get(FRONT) ?? inject(FRONT);
  const state = computed(() => {
    waiting();
    const engine = loader.engine();
    const all = [...queues].map((binding) => ({
      queue: binding.track(),
      backlog: engine?.backlogOf(binding),
    }));
    const resumesAt = Math.min(...all.map(({ backlog }) => backlog?.resumesAt ?? Infinity));
    return {
      isPaused: !!waiting() && all.some(({ queue }) => queue.isPaused && queue.size),
      reason: all.find(({ backlog }) => backlog?.reason)?.backlog!.reason,
      resumesAt: waiting() && resumesAt < Infinity ? resumesAt : undefined,
    };
  });
  return {
    isThrottled: computed(() => !!state().reason),
    waiting: waiting.asReadonly(),
    resumesAt: computed(() => (state().isPaused ? undefined : state().resumesAt)),
    reason: computed(() => (state().isPaused ? 'paused' : state().reason)),
  };
}
