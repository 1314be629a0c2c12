import {
  assertInInjectionContext,
  computed,
  effect,
  type Injector,
  runInInjectionContext,
  type Signal,
  signal,
} from '@angular/core';
import { injectQueue } from 'ngx-xqueue';
import { channelOf } from './channel';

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
  const { ɵhost: host, ɵscheduler: scheduler } = injectQueue(name);
  const { clock, gate } = scheduler;
  const channel = channelOf(host);
  const timeHasPassed = signal(0);
  const select = <T>(read: (now: number) => T): Signal<T> =>
    host.select(() => (timeHasPassed(), read(clock.now())));

  const holdEnd = select((now) => {
    // After `maxHold`, one request may try again, and its answer decides.
    const closedUntil = gate.heldUntil > now ? channel.closedUntil : now;
    const end = Math.max(gate.heldUntil, closedUntil, channel.quota.resetAt(1));
    return end > now ? end : undefined;
  });
  const nextChange = select((now) =>
    Math.min(gate.heldUntil > now ? gate.heldUntil : Infinity, channel.quota.nextReset(now)),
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
    remaining: select((now) => channel.quota.remaining(now)),
  };
}
