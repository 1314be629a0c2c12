import { inject, provideEnvironmentInitializer } from '@angular/core';
import { provideRegistry } from '../../angular/binding/provide-registry';
import type { Injected } from '../../angular/providers/injected';
import { resolveInjected } from '../../angular/providers/resolve-injected';
import type { XQueueFeature } from '../../angular/providers/x-queue-feature';
import { invalid } from '../../util/options/check';
import { HAS_ROUTE } from '../auto/engine';
import { warnIfUnintercepted } from '../dev-mode/warn-missing-interceptor';
import { warnOfRoutes } from '../dev-mode/warn-of-routes';
import { checkRoute, type Matcher } from './match';
import { checkHttpOptions, type HttpRoute, type HttpRouteOptions, mergeOptions } from './route';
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
    const list: readonly HttpRoute[] = resolveInjected(routes);
    if (!Array.isArray(list)) throw invalid('routes', 'an array', list);
    const common = checkHttpOptions(resolveInjected(defaults));
    const checked = list.map((route) => mergeOptions(common, checkRoute(route)));
    if (typeof ngDevMode === 'undefined' || ngDevMode) warnOfRoutes(checked);
    return checked;
  };
  return {
    ɵproviders: [
      provideRegistry(),
      { provide: ROUTES, multi: true, useFactory },
      { provide: ROUTE_TABLE, useFactory: () => new RouteTable() },
      { provide: HAS_ROUTE, useFactory: injectRouteTest },
      provideEnvironmentInitializer(() => {
        // Bad routes fail at start-up.
        const table = inject(ROUTE_TABLE);
        if (typeof ngDevMode === 'undefined' || ngDevMode) warnIfUnintercepted(table);
      }),
    ],
  };
}

function injectRouteTest(): Matcher {
  const { routes } = inject(ROUTE_TABLE);
  return (request, address) => routes.some(({ matches }) => matches(request, address));
}
