import {
  assertInInjectionContext,
  computed,
  effect,
  inject,
  type Injector,
  runInInjectionContext,
  type Signal,
  signal,
} from '@angular/core';
import { ɵQUEUE_REGISTRY } from 'ngx-xqueue/private/angular';
import { ɵthrottleOf } from 'ngx-xqueue/private/throttle';

/** What the server has told a queue. */
export interface ServerLimits {
  /** When sending goes on, in epoch milliseconds, while a hold or a used-up quota stops it. */
  readonly heldUntil: Signal<number | undefined>;
  /** What is left of the scarcest quota, less the requests in flight, while that is known. */
  readonly remaining: Signal<number | undefined>;
}

/** Signals of the holds and quotas of the queue that `withQueue` gave this name. */
export function injectServerLimits(
  name: string,
  { injector }: { injector?: Injector } = {},
): ServerLimits {
  if (injector) return runInInjectionContext(injector, () => injectServerLimits(name));
  assertInInjectionContext(injectServerLimits);
  const binding = inject(ɵQUEUE_REGISTRY).find(name)();
  const { clock } = binding.queue.ɵport;
  const throttle = ɵthrottleOf(binding.queue.ɵport);
  const { limits } = throttle;
  const timeHasPassed = signal(0);
  const select = <T>(read: (now: number) => T): Signal<T> =>
    binding.select(() => (timeHasPassed(), read(clock.now())));

  const holdEnd = select((now) => {
    // After `maxHold`, one request may try again, and its answer decides.
    const closedUntil = limits.heldUntil > now ? throttle.closedUntil : now;
    const end = Math.max(limits.heldUntil, closedUntil, throttle.quota.resetAt(1));
    return end > now ? end : undefined;
  });
  const nextChange = select((now) =>
    Math.min(limits.heldUntil > now ? limits.heldUntil : Infinity, throttle.quota.nextReset(now)),
  );
  effect((onCleanup) => {
    timeHasPassed();
    const wait = Math.max(0, nextChange() - clock.now());
    if (wait < Infinity) onCleanup(clock.setTimer(() => timeHasPassed.update((n) => n + 1), wait));
  });

  return {
    heldUntil: computed(() => {
      const end = holdEnd();
      return end === undefined ? undefined : Math.round(Date.now() + end - clock.now());
    }),
    remaining: select((now) => throttle.quota.remaining(now)),
  };
}
