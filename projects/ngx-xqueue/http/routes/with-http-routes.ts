import { inject, provideEnvironmentInitializer } from '@angular/core';
import type { XQueueFeature, Injected } from 'ngx-xqueue';
import { ɵinvalid } from 'ngx-xqueue/private';
import { ɵresolveInjected } from 'ngx-xqueue/private/angular';
import { warnIfUnintercepted } from '../dev-mode/warn-missing-interceptor';
import { checkHttpOptions, type HttpRoute, type HttpRouteOptions, mergeOptions } from './route';
import { createRouteTable, ROUTE_TABLE, ROUTES } from './route-table';

declare const ngDevMode: unknown;

/** Sends requests to queues. The first matching route wins; an unmatched request passes untouched. */
export function withHttpRoutes(
  routes: Injected<readonly HttpRoute[]>,
  defaults: Injected<HttpRouteOptions> = {},
): XQueueFeature {
  const useFactory = (): HttpRoute[] => {
    const list = ɵresolveInjected(routes);
    if (!Array.isArray(list)) throw ɵinvalid('routes', 'an array', list);
    const common = checkHttpOptions(ɵresolveInjected(defaults));
    return list.map((route) => mergeOptions(common, checkHttpOptions(route)));
  };
  return {
    ɵproviders: [
      { provide: ROUTES, multi: true, useFactory },
      { provide: ROUTE_TABLE, useFactory: createRouteTable },
      provideEnvironmentInitializer(() => {
        // Bad routes fail at start-up.
        const table = inject(ROUTE_TABLE);
        if (typeof ngDevMode === 'undefined' || ngDevMode) warnIfUnintercepted(table);
      }),
    ],
  };
}
