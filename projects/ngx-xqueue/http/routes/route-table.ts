import type { HttpRequest } from '@angular/common/http';
import { inject, InjectionToken } from '@angular/core';
import { QUEUE_REGISTRY } from '../../angular/binding/queue-registry';
import { QUEUE_WATCHER } from '../../angular/monitoring/queue-watcher';
import { warnIfNothingMatches } from '../dev-mode/warn-of-routes';
import { type Address, AddressResolver } from '../request/address-resolver';
import { createMatcher } from './match';
import type { HttpRoute } from './route';
import { type CompiledRoute, ROUTE_TABLE, type Routes } from './routes-token';

declare const ngDevMode: unknown;

/** The checked routes of each `withHttpRoutes` in one injector. */
export const ROUTES = new InjectionToken<HttpRoute[][]>('ngx-xqueue route lists');

/** An injector's routes, followed by those of its parents. Needs an injection context. */
export class RouteTable implements Routes {
  readonly resolver = new AddressResolver();
  readonly routes: readonly CompiledRoute[];

  readonly #watcher = inject(QUEUE_WATCHER, { optional: true });

  constructor() {
    const registry = inject(QUEUE_REGISTRY);
    const parent = inject(ROUTE_TABLE, { skipSelf: true, optional: true });
    const lists = inject(ROUTES, { self: true, optional: true }) ?? [];
    const own = lists.flat().map((options): CompiledRoute => {
      const { queue, match = 'http' } = options;
      return {
        options,
        matches: createMatcher(options, this.resolver),
        queue: queue === undefined ? registry.define({ name: `${match}` }) : registry.find(queue),
      };
    });
    this.routes = [...own, ...(parent?.routes ?? [])];
  }

  /** The interceptor has looked at a request. */
  onRequest(request: HttpRequest<unknown>, address: Address, isThrottled: boolean): void {
    if (typeof ngDevMode === 'undefined' || ngDevMode) {
      warnIfNothingMatches(this, request, address, isThrottled);
    }
    if (!isThrottled) this.#watcher?.requestUnmatched(request.method, request.url);
  }

  /** The first route that matches. */
  find(request: HttpRequest<unknown>, address: Address): CompiledRoute | undefined {
    for (const route of this.routes) {
      route.wasConsulted = true;
      if (route.matches(request, address)) return route;
    }
    return undefined;
  }
}
