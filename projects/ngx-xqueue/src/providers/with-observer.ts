import { inject, InjectionToken, provideEnvironmentInitializer } from '@angular/core';
import { ɵcheck, ɵrules } from 'ngx-xqueue/private';
import {
  type ObservedEvent,
  ɵDeferredListener,
  ɵobserveApp,
  ɵOUTBOX_LISTENERS,
  ɵoutboxEventOf,
  type ɵOutboxNews,
  ɵprovideMonitor,
} from 'ngx-xqueue/angular/private';
import type { XQueueFeature } from './x-queue-feature';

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
  ɵcheck("withObserver's argument", createListener, ɵrules.function);
  const OWN = new InjectionToken<ɵDeferredListener>('ngx-xqueue listener');
  const listenToOutbox = (): ((news: ɵOutboxNews) => void) => {
    const own = inject(OWN);
    return (news) => own.tell(ɵoutboxEventOf(news));
  };
  const start = (): void => {
    const own = inject(OWN);
    ɵobserveApp(own);
    own.listener = ɵcheck(
      "the result of withObserver's function",
      createListener(),
      ɵrules.function,
    );
  };
  return {
    ɵproviders: [
      ɵprovideMonitor(),
      { provide: OWN, useFactory: () => new ɵDeferredListener() },
      { provide: ɵOUTBOX_LISTENERS, multi: true, useFactory: listenToOutbox },
      provideEnvironmentInitializer(start),
    ],
  };
}
