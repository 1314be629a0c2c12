import type { HttpRequest } from '@angular/common/http';
import { ɵinvalid } from 'ngx-xqueue/private';
import type { HttpRoute } from './route';

export type Matcher = (request: HttpRequest<unknown>) => boolean;

/** The test of a route's `match` and `methods`. Relative URLs are resolved against `base()`. */
export function createMatcher({ match, methods }: HttpRoute, base: () => string): Matcher {
  const matchesUrl = urlMatcher(match, base);
  const allowed = methods?.map((method) => method.toUpperCase());
  return (request) => (!allowed || allowed.includes(request.method)) && matchesUrl(request);
}

function urlMatcher(match: HttpRoute['match'], base: () => string): Matcher {
  if (typeof match === 'function') return match;
  // Unlike `test`, `search` keeps no state in a global pattern.
  if (match instanceof RegExp) return (request) => request.urlWithParams.search(match) >= 0;
  if (typeof match !== 'string' || /[?#*]/.test(match) || !folderOf(match, 'http://localhost')) {
    throw ɵinvalid('match', 'a URL with no ?, # or *, a RegExp or a function', match);
  }
  return ({ url }) => {
    const from = base();
    return !!folderOf(url, from)?.startsWith(folderOf(match, from)!);
  };
}

/** The origin and path, ending in a slash. */
function folderOf(url: string, base: string): string | undefined {
  try {
    const { protocol, host, pathname } = new URL(url, base);
    return `${protocol}//${host}${pathname}${pathname.endsWith('/') ? '' : '/'}`;
  } catch {
    return undefined;
  }
}
