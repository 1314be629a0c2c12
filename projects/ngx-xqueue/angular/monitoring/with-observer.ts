import { inject, InjectionToken, provideEnvironmentInitializer } from '@angular/core';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import type { XQueueFeature } from '../providers/x-queue-feature';
import { DeferredListener } from './deferred-listener';
import type { ObservedEvent } from './events';
import { outboxEventOf } from './outbox-event';
import { OUTBOX_LISTENERS, type OutboxNews } from './outbox-news';
import { observeApp, provideMonitor } from './provide-monitor';

/**
 * A feature of `provideXQueue` that tells a listener of each attempt, each hold and each outbox entry
 * that is delivered or stopped. `createListener` runs once, in the injection context. At the root it
 * hears of the whole app, and in a route of that route's own queues.
 *
 * The listener is called in a microtask. Its first error goes to the `ErrorHandler`, and it hears
 * nothing of tasks that it adds itself. Throws a `TypeError` unless it is given a function, and the
 * app fails at start-up unless that returns one.
 *
 * @example
 * provideXQueue(withObserver(() => (event) => console.log(event)));
 */
export function withObserver(createListener: () => (event: ObservedEvent) => void): XQueueFeature {
  check("withObserver's argument", createListener, rules.function);
  const OWN = new InjectionToken<DeferredListener>('ngx-xqueue listener');
  const listenToOutbox = (): ((news: OutboxNews) => void) => {
    const own = inject(OWN);
    return (news) => own.tell(outboxEventOf(news));
  };
  const start = (): void => {
    const own = inject(OWN);
    observeApp(own);
    own.listener = check("the result of withObserver's function", createListener(), rules.function);
  };
  return {
    ɵproviders: [
      provideMonitor(),
      { provide: OWN, useFactory: () => new DeferredListener() },
      { provide: OUTBOX_LISTENERS, multi: true, useFactory: listenToOutbox },
      provideEnvironmentInitializer(start),
    ],
  };
}
