import type { HttpRequest } from '@angular/common/http';
import { inject, InjectionToken, Injector } from '@angular/core';
import type { QueueBinding } from '../../angular/binding/queue-binding';
import { QUEUE_REGISTRY } from '../../angular/binding/queue-registry';
import { QUEUE_WATCHER } from '../../angular/monitoring/queue-watcher';
import { type Address, AddressResolver } from '../request/address-resolver';
import { createMatcher, type Matcher } from './match';
import type { HttpRoute } from './route';

export interface CompiledRoute {
  readonly options: HttpRoute;
  readonly matches: Matcher;
  readonly queue: () => QueueBinding;
  /** Tells a development build that the interceptor can see this route. */
  wasConsulted?: boolean;
}

/** The checked routes of each `withHttpRoutes` in one injector. */
export const ROUTES = new InjectionToken<HttpRoute[][]>('ngx-xqueue route lists');

export const ROUTE_TABLE = new InjectionToken<RouteTable>('ngx-xqueue routes', {
  factory: () => new RouteTable(),
});

/** An injector's routes, followed by those of its parents. Needs an injection context. */
export class RouteTable {
  readonly injector = inject(Injector);
  readonly resolver = new AddressResolver();
  readonly watcher = inject(QUEUE_WATCHER, { optional: true });
  readonly routes: readonly CompiledRoute[];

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

  /** The first route that matches. */
  find(request: HttpRequest<unknown>, address: Address): CompiledRoute | undefined {
    for (const route of this.routes) {
      route.wasConsulted = true;
      if (route.matches(request, address)) return route;
    }
    return undefined;
  }
}
