import type { HttpRequest } from '@angular/common/http';
import { invalid } from '../../util/options/check';
import type { Address, AddressResolver } from '../request/address-resolver';
import { checkHttpOptions, type HttpRoute } from './route';

export type Matcher = (request: HttpRequest<unknown>, address: Address) => boolean;

/** The test of a checked route's `match` and `methods`. */
export function createMatcher({ match, methods }: HttpRoute, resolver: AddressResolver): Matcher {
  const matchesUrl = match === undefined ? () => true : urlMatcher(match, resolver);
  if (!methods) return matchesUrl;
  const allowed = methods.map((method) => method.toUpperCase());
  return (request, address) => allowed.includes(request.method) && matchesUrl(request, address);
}

/** Checks a route, and returns a copy of the options that are set. */
export function checkRoute(route: HttpRoute): HttpRoute {
  const checked = checkHttpOptions(route);
  const { match } = route;
  const isUsable =
    typeof match === 'string'
      ? !/[?#*]/.test(match)
      : typeof match === 'function' || match instanceof RegExp;
  if ('match' in route && !isUsable) throw invalidMatch(match);
  return checked;
}

function invalidMatch(match: unknown): TypeError {
  return invalid('match', 'a URL with no ?, # or *, a RegExp or a function, or left out', match);
}

function urlMatcher(match: NonNullable<HttpRoute['match']>, resolver: AddressResolver): Matcher {
  if (typeof match === 'function') return (request) => match(request);
  // Unlike `test`, `search` keeps no state in a global pattern.
  if (match instanceof RegExp) return (request) => request.urlWithParams.search(match) >= 0;
  const prefix = resolver.resolve(match);
  if (!prefix.origin) throw invalidMatch(match);
  // Without a <base> element, what a relative URL means changes as the user navigates.
  const isRelative = !/^(\/|\w+:)/.test(match);
  return (_, address) => isWithin(address, isRelative ? resolver.resolve(match) : prefix);
}

/** Compares whole path segments. */
function isWithin({ origin, path }: Address, prefix: Address): boolean {
  const end = prefix.path.length - +prefix.path.endsWith('/');
  return (
    origin === prefix.origin &&
    (path.length === end || path[end] === '/') &&
    path.startsWith(prefix.path.slice(0, end))
  );
}
