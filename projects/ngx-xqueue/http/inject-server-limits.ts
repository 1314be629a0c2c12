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
import { QUEUE_REGISTRY } from '../angular/binding/queue-registry';
import { describeServer } from '../throttle/feedback/describe-server';
import { throttleOf } from '../throttle/feedback/server-throttle';

/** What the server has told a queue. */
export interface ServerLimits {
  /** When sending goes on, in epoch milliseconds, while a hold or a used-up quota stops any request. */
  readonly heldUntil: Signal<number | undefined>;
  /** True from the first wait for the server until the backlog has drained, so a notice does not blink. */
  readonly isThrottled: Signal<boolean>;
  /** What is left of the scarcest quota, less the requests in flight, while that is known. */
  readonly remaining: Signal<number | undefined>;
}

/**
 * Gives signals of the holds and quotas of the queue that `withQueue` gave this name, over all its
 * origins and endpoints. Throws for an unknown name, and outside an injection context unless
 * `injector` is given.
 *
 * @example
 * const limits = injectServerLimits('api');
 * const notice = computed(() => (limits.isThrottled() ? 'The server is busy' : ''));
 */
export function injectServerLimits(
  name: string,
  {
    injector,
  }: {
    /** For calls outside an injection context. */
    injector?: Injector;
  } = {},
): ServerLimits {
  if (injector) return runInInjectionContext(injector, () => injectServerLimits(name));
  assertInInjectionContext(injectServerLimits);
  const binding = inject(QUEUE_REGISTRY).find(name)();
  const port = binding.queue.ɵport;
  const { clock } = port;
  // A store may hold the queue before its first request.
  const { backlog } = throttleOf(port);
  const timeHasPassed = signal(0);
  const knowledge = binding.select(() => {
    timeHasPassed();
    return describeServer(port)!;
  });

  const holdEnd = computed(() => {
    const { holds, quotas } = knowledge();
    const ends = [...holds.map(({ until }) => until), ...quotas.flatMap((q) => q.spentUntil ?? [])];
    return ends.length ? Math.max(...ends) : undefined;
  });
  const nextChange = computed(() => knowledge().changesAt);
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
    isThrottled: binding.select(() => backlog.isThrottled),
    remaining: computed(() => {
      const { quotas } = knowledge();
      return quotas.length ? Math.min(...quotas.map(({ remaining }) => remaining)) : undefined;
    }),
  };
}
