import type { HttpContext } from '@angular/common/http';
import { inject, InjectionToken, Injector, signal, untracked } from '@angular/core';
import type { QueueBinding } from '../angular/binding/queue-binding';
import { injectClock } from '../angular/inject-clock';
import { USERS } from '../angular/owner/users-token';
import { currentZone } from '../angular/zone';
import { WriteOrder } from '../throttle/request/write-order';
import { Batches } from '../throttle/waiting/batches';
import { EngineLoader } from './engine/engine-loader';
import { AddressResolver } from './request/address-resolver';
import { BareLanes } from './request/bare-lanes';
import { createMatcher, type Matcher } from './routes/match';
import type { HttpRoute } from './routes/route';

/** One for each app, so a server's renders share nothing. */
export const FRONT = new InjectionToken<Front>('ngx-xqueue front', { factory: () => new Front() });

/** What an app's requests have in common, with the engine or without. Needs an injection context. */
export class Front {
  readonly clock = injectClock();
  readonly loader = new EngineLoader();
  readonly resolver = new AddressResolver();
  readonly lanes = new BareLanes();
  readonly batches = new Batches(this.clock);
  /** Looking for a missing global is slow in browsers, so it is done once. */
  readonly hasZones = !!currentZone();
  /** How many requests wait to be sent, and the queues that any have waited in. */
  readonly waiting = signal(0);
  readonly queues = new Set<QueueBinding>();
  /** How many attempts are in flight that went without the engine. */
  inFlight = 0;
  /** Rises as writes are sent and answered. */
  writes = 0;
  /** Until when the first large batch waits for the engine. */
  carefulUntil: number | undefined;
  /** The context of the request that is being passed on, which a parent's `HttpClient` may see next. */
  passing: HttpContext | undefined;
  readonly #injector = inject(Injector);
  readonly #matchers = new Map<HttpRoute, Matcher>();
  #order: WriteOrder | undefined;

  /** Made on first need, since the app's `owner` may itself make requests. */
  get order(): WriteOrder {
    this.#order ??= new WriteOrder(this.#injector.get(USERS, null) ?? undefined);
    return this.#order;
  }

  matcherOf(route: HttpRoute): Matcher {
    const matcher = this.#matchers.get(route) ?? createMatcher(route, this.resolver);
    this.#matchers.set(route, matcher);
    return matcher;
  }

  /** A request begins to wait in this queue, if in any, or with -1 has stopped. */
  countWaiting(step: 1 | -1, binding: QueueBinding | undefined): void {
    const { queues } = this;
    if (binding && !queues.has(binding)) {
      if (!untracked(this.waiting)) {
        for (const old of queues) if (!old.queue.ɵport.state.openRequests) queues.delete(old);
      }
      queues.add(binding);
    }
    untracked(() => this.waiting.update((count) => count + step));
  }
}
