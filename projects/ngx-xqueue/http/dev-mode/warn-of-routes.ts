import type { HttpRequest } from '@angular/common/http';
import { warnOnce } from '../../util/warn-once';
import type { Address } from '../request/address-resolver';
import { type HttpRoute, warnOfUnusedRouteOptions } from '../routes/route';
import type { Routes } from '../routes/routes-token';

/** So many requests without a match are more than an app's configuration and translations. */
const MOST_UNMATCHED = 5;

/** The tables in which a request has matched, or that have had their warning. */
const settled = new WeakSet<Routes>();

/** For each of the others, how many requests have matched nothing. */
const unmatched = new WeakMap<Routes, number>();

/** For development: warns of options that do nothing, and of routes that nothing can reach. */
export function warnOfRoutes(routes: readonly HttpRoute[]): void {
  for (const route of routes) warnOfUnusedRouteOptions(route, 'a route');
  const catchAll = routes.findIndex(({ match, methods }) => match === undefined && !methods);
  if (catchAll < 0 || catchAll === routes.length - 1) return;
  warnOnce(
    `route ${catchAll + 1} has no "match" and takes every request, so the routes after it are ` +
      'never used. Move it to the end of the list.',
  );
}

/** For development: warns if requests pass, and none has ever matched a route. */
export function warnIfNothingMatches(
  table: Routes,
  request: HttpRequest<unknown>,
  { origin, path }: Address,
  isMatched: boolean,
): void {
  if (isMatched) settled.add(table);
  const isAsset = /\.\w+$/.test(path);
  if (settled.has(table) || isAsset) return;
  // Routes for some methods only are meant to let the others pass.
  const isIntended = table.routes.some(
    ({ options, matches }) =>
      options.methods?.length &&
      matches(request.clone({ method: options.methods[0] }), { origin, path }),
  );
  if (isIntended) return;
  // A route's path on another origin is the commonest mistake, and needs no further sign.
  const isNearMiss = table.routes.some(({ options: { match } }) => {
    if (typeof match !== 'string') return false;
    const prefix = table.resolver.resolve(match);
    return prefix.origin !== origin && prefix.path !== '/' && path.startsWith(prefix.path);
  });
  const count = (unmatched.get(table) ?? 0) + 1;
  unmatched.set(table, count);
  if (count < MOST_UNMATCHED && !isNearMiss) return;
  settled.add(table);
  const remedy = table.routes.length
    ? 'Correct the route\'s "match", or leave it out to take every request. If another ' +
      'interceptor completes the URL, put xQueueInterceptor after it.'
    : 'Add withHttpRoutes() to provideXQueue(), in the injector that provides this HttpClient.';
  warnOnce(
    `no request has matched a route, so none is queued. One went to ${origin}${path}. ${remedy}`,
    'nothing matches',
  );
}
