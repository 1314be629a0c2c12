import type { HttpRequest, HttpResponseBase } from '@angular/common/http';

/** Whether a response came from the target of a redirect. */
export type RedirectTest = (response: HttpResponseBase) => boolean;

/** An app may send one request, or clones of it, for ever. Its list then starts anew. */
const MOST_URLS = 100;

const urlsOf = new WeakMap<HttpRequest<unknown>, Set<string>>();

/**
 * Gives the test for the responses to a request that is about to be passed on.
 *
 * XHR shows a redirect only by the response's URL, and a later interceptor may change the URL too.
 * To tell the two apart, the request notes the URL of each clone that is made of it. A URL that was
 * changed in any other way counts as a redirect, which errs on the safe side.
 */
export function watchRedirects(request: HttpRequest<unknown>): RedirectTest {
  const urls = urlsOf.get(request) ?? new Set<string>();
  if (urls.size > MOST_URLS) urls.clear();
  const note = (sent: HttpRequest<unknown>): void => {
    urls.add(sent.urlWithParams);
    urlsOf.set(sent, urls);
  };
  if (!urlsOf.has(request)) watchClones(request, note);
  note(request);
  return ({ redirected, url }) =>
    redirected ?? (!!url && ![...urls].some((sent) => asSent(sent) === asSent(url)));
}

/** Calls `onClone` with each clone that is made of the request, and of those in turn. */
export function watchClones(
  request: HttpRequest<unknown>,
  onClone: (clone: HttpRequest<unknown>) => unknown,
): void {
  const clone = request.clone.bind(request);
  const watchedClone = (update: object = {}): HttpRequest<unknown> => {
    const copy = clone(update);
    watchClones(copy, onClone);
    onClone(copy);
    return copy;
  };
  // Not enumerable, and no error if the request is frozen.
  Reflect.defineProperty(request, 'clone', {
    value: watchedClone,
    configurable: true,
    writable: true,
  });
}

/** The URL made absolute, and without its fragment. */
function asSent(url: string): string {
  try {
    const { origin, pathname, search } = new URL(url, globalThis.document?.baseURI);
    return origin + pathname + search;
  } catch {
    return url;
  }
}
