import type { HttpContext, HttpRequest } from '@angular/common/http';
import { EnvironmentInjector, inject, InjectionToken, signal, untracked } from '@angular/core';
import { injectClock } from '../../angular/inject-clock';
import { MONITOR } from '../../angular/monitoring/monitor';
import { accountOf } from '../../throttle/request/account';
import { endpointName } from '../../throttle/request/endpoint-name';
import { BulkDetector } from '../../throttle/waiting/bulk-detector';
import { AddressResolver } from '../request/address-resolver';
import { ADMITTED, optionsOf, peek, REQUEST_OPTIONS } from '../request/context';
import { isUrgent } from '../request/urgency';
import { createMatcher, type Matcher } from '../routes/match';
import type { HttpRoute } from '../routes/route';
import { AUTO_ROUTES, type Call, HAS_ROUTE } from './engine';
import { EngineLoader } from './engine-loader';

/** One for each app, so a server's renders share nothing. */
export const FRONT = new InjectionToken<Front>('ngx-xqueue front', { factory: () => new Front() });

/** What the requests of all of an app's `autoThrottle`s have in common. Needs an injection context. */
export class Front {
  readonly clock = injectClock();
  readonly loader = new EngineLoader();
  /** How many requests wait that the engine does not know of: for it to load, or in the app's queue. */
  readonly waiting = signal(0);
  /** How many requests the front has sent itself, and how many of those have not ended. */
  sent = 0;
  open = 0;
  /** The context of the request that is being passed on, which a parent's `HttpClient` may see next. */
  passing: HttpContext | undefined;
  readonly #resolver = new AddressResolver();
  readonly #bulkDetector = new BulkDetector(this.clock);
  readonly #matchers = inject(AUTO_ROUTES);

  /** Counts a request, unless it is none of the route's business. Needs an injection context. */
  take(request: HttpRequest<unknown>, route: HttpRoute): Call | undefined {
    const { context, method } = request;
    const own = peek(context, REQUEST_OPTIONS);
    if (own?.bypass || context.has(ADMITTED) || context === this.passing) return undefined;
    const address = this.#resolver.resolve(request.url);
    const isWanted = own?.queue !== undefined || this.#matcherOf(route)(request, address);
    if (!isWanted || inject(HAS_ROUTE, { optional: true })?.(request, address)) return undefined;

    const options = optionsOf(route, context);
    const endpoint = endpointName(request, address.path, options);
    const company =
      options.background === undefined
        ? this.#bulkDetector.add(`${address.origin} ${endpoint}`, !options.lane && !isUrgent())
        : undefined;
    const injector = inject(EnvironmentInjector);
    const account = accountOf(request.headers);
    const madeAt = this.clock.now();
    const track = inject(MONITOR, { optional: true })?.trackRequest({
      method,
      address,
      options,
      company,
    });
    return { method, address, endpoint, account, options, company, madeAt, injector, track };
  }

  /** Counts one more request as `waiting`, until the function that it gives is called. */
  countWaiting(): () => void {
    return countOne((step) => untracked(() => this.waiting.update((count) => count + step)));
  }

  /** Likewise as `open`, and for good as `sent`. */
  countOpen(): () => void {
    this.sent++;
    return countOne((step) => (this.open += step));
  }

  #matcherOf(route: HttpRoute): Matcher {
    const matcher = this.#matchers.get(route) ?? createMatcher(route, this.#resolver);
    this.#matchers.set(route, matcher);
    return matcher;
  }
}

/** Adds 1, and gives a function that takes it off again, however often it is called. */
function countOne(add: (step: number) => void): () => void {
  let counted = 1;
  add(counted);
  return () => {
    add(-counted);
    counted = 0;
  };
}
