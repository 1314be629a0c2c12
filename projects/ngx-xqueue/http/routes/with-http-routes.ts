import { inject, provideEnvironmentInitializer } from '@angular/core';
import { provideRegistry } from '../../angular/binding/provide-registry';
import type { Injected } from '../../angular/providers/injected';
import { resolveInjected } from '../../angular/providers/resolve-injected';
import type { XQueueFeature } from '../../angular/providers/x-queue-feature';
import { invalid } from '../../util/options/check';
import { warnIfUnintercepted } from '../dev-mode/warn-missing-interceptor';
import { warnOfRoutes } from '../dev-mode/warn-of-routes';
import { Engine } from '../engine/engine';
import { CREATE_ENGINE } from '../engine/engine-loader';
import { checkRoute } from './match';
import { checkHttpOptions, type HttpRoute, type HttpRouteOptions, mergeOptions } from './route';
import { ROUTES, RouteTable } from './route-table';
import { ROUTE_TABLE } from './routes-token';

declare const ngDevMode: unknown;

/**
 * A feature of `provideXQueue` that sends requests to queues. The first route that matches wins, and
 * `defaults` apply to each. It needs `xQueueInterceptor` among the interceptors, or `autoThrottle()`,
 * which takes the other requests too. A bad option or an unknown queue throws as the app starts.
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
      { provide: CREATE_ENGINE, useValue: () => new Engine() },
      provideEnvironmentInitializer(() => {
        // Bad routes fail at start-up.
        const table = inject(ROUTE_TABLE);
        if (typeof ngDevMode === 'undefined' || ngDevMode) warnIfUnintercepted(table);
      }),
    ],
  };
}
