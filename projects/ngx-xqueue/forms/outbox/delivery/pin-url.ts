import type { HttpRequest } from '@angular/common/http';

/**
 * Keeps a relative URL meaning what it means now. Interceptors still see it as it was given, but the
 * page may go to another address while one of them holds the request, before the backend reads it.
 */
export function pinUrl<T>(request: HttpRequest<T>, base = document.baseURI): HttpRequest<T> {
  const { urlWithParams: given, clone } = request;
  if (/^(\/|https?:)/i.test(given)) return request;
  const meant = new URL(given, base).href;
  return Object.defineProperties(request, {
    urlWithParams: { get: () => (new URL(given, document.baseURI).href === meant ? given : meant) },
    clone: {
      value: (update: object = {}) => pinUrl(clone.call(request, update), base),
      configurable: true,
    },
  });
}
