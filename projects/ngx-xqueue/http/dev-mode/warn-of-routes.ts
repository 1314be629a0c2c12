import type { HttpRequest } from '@angular/common/http';
import { ɵwarnOnce } from 'ngx-xqueue/private';
import { ɵwarnOfUnusedThrottleOptions } from 'ngx-xqueue/private/throttle';
import type { Address } from '../routes/address-resolver';
import type { HttpRoute } from '../routes/route';
import type { RouteTable } from '../routes/route-table';

/** So many requests without a match are more than an app's configuration and translations. */
const MOST_UNMATCHED = 5;

/** For each table, how many requests have matched nothing. `-Infinity` once one has matched. */
const unmatched = new WeakMap<RouteTable, number>();

/** For development: warns of options that do nothing, and of routes that nothing can reach. */
export function warnOfRoutes(routes: readonly HttpRoute[]): void {
  const own = ['match', 'queue', 'methods', 'partition', 'dedupe'];
  for (const route of routes) ɵwarnOfUnusedThrottleOptions(route, own, 'a route');
  const catchAll = routes.findIndex(({ match, methods }) => match === undefined && !methods);
  if (catchAll < 0 || catchAll === routes.length - 1) return;
  ɵwarnOnce(
    `route ${catchAll + 1} has no "match" and takes every request, so the routes after it are ` +
      'never used. Move it to the end of the list.',
  );
}

/** For development: warns if requests pass, and none has ever matched a route. */
export function warnIfNothingMatches(
  table: RouteTable,
  request: HttpRequest<unknown>,
  { origin, path }: Address,
  isMatched: boolean,
): void {
  const isAsset = /\.\w+$/.test(path);
  // Routes for some methods only are meant to let the others pass.
  const isIntended = table.routes.some(
    ({ options, matches }) =>
      options.methods?.length &&
      matches(request.clone({ method: options.methods[0] }), { origin, path }),
  );
  const count = isMatched ? -Infinity : (unmatched.get(table) ?? 0) + +!(isAsset || isIntended);
  unmatched.set(table, count);
  if (count !== MOST_UNMATCHED) return;
  const remedy = table.routes.length
    ? 'Correct the route\'s "match", or leave it out to take every request. If another ' +
      'interceptor completes the URL, put xQueueInterceptor after it.'
    : 'Add withHttpRoutes() to provideXQueue(), in the injector that provides this HttpClient.';
  ɵwarnOnce(
    `no request has matched a route, so none is queued. One went to ${origin}${path}. ${remedy}`,
    'nothing matches',
  );
}
