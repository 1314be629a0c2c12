import { inject, provideEnvironmentInitializer } from '@angular/core';
import type { Injected, XQueueFeature } from 'ngx-xqueue';
import { ɵinvalid } from 'ngx-xqueue/private';
import { ɵresolveInjected } from 'ngx-xqueue/angular/private';
import {
  ɵcheckHttpOptions,
  ɵcheckRoute,
  ɵHAS_ROUTE,
  type ɵMatcher,
  type HttpRoute,
  type HttpRouteOptions,
  ɵmergeOptions,
} from 'ngx-xqueue/http/private/light';
import { warnIfUnintercepted } from '../dev-mode/warn-missing-interceptor';
import { warnOfRoutes } from '../dev-mode/warn-of-routes';
import { ROUTE_TABLE, ROUTES, RouteTable } from './route-table';

declare const ngDevMode: unknown;

/**
 * A feature of `provideXQueue` that sends requests to queues. The first route that matches wins, and
 * other requests pass untouched. `defaults` apply to each route. It needs `xQueueInterceptor` among
 * the interceptors. A bad option or an unknown queue throws as the app starts.
 *
 * @example
 * const providers = [
 *   provideHttpClient(withInterceptors([xQueueInterceptor])),
 *   provideXQueue(withQueue('api', {}), withHttpRoutes([{ queue: 'api', adaptive: true }])),
 * ];
 */
export function withHttpRoutes(
  routes: Injected<readonly HttpRoute[]>,
  defaults: Injected<HttpRouteOptions> = {},
): XQueueFeature {
  const useFactory = (): HttpRoute[] => {
    const list: readonly HttpRoute[] = ɵresolveInjected(routes);
    if (!Array.isArray(list)) throw ɵinvalid('routes', 'an array', list);
    const common = ɵcheckHttpOptions(ɵresolveInjected(defaults));
    const checked = list.map((route) => ɵmergeOptions(common, ɵcheckRoute(route)));
    if (typeof ngDevMode === 'undefined' || ngDevMode) warnOfRoutes(checked);
    return checked;
  };
  return {
    ɵproviders: [
      { provide: ROUTES, multi: true, useFactory },
      { provide: ROUTE_TABLE, useFactory: () => new RouteTable() },
      { provide: ɵHAS_ROUTE, useFactory: injectRouteTest },
      provideEnvironmentInitializer(() => {
        // Bad routes fail at start-up.
        const table = inject(ROUTE_TABLE);
        if (typeof ngDevMode === 'undefined' || ngDevMode) warnIfUnintercepted(table);
      }),
    ],
  };
}

function injectRouteTest(): ɵMatcher {
  const { routes } = inject(ROUTE_TABLE);
  return (request, address) => routes.some(({ matches }) => matches(request, address));
}
