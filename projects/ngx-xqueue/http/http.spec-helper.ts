import { HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import { TestBed } from '@angular/core/testing';
import { injectQueue, provideXQueue, withDefaults, withQueue } from 'ngx-xqueue';
import { injectServerLimits, withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { ManualClock } from 'ngx-xqueue/testing';
import { observe, times } from '../testing/harness.spec-helper';

/** The options of a route whose every request waits up to a minute at a time. */
export const IN_BACKGROUND = { background: true, maxHold: 60_000 };

/** An app whose `/api` goes through the queue `api`, on a manual clock and a testing backend. */
export function setUpHttp({
  queue = {},
  route = {},
  routes = [],
  after = [],
  providers = [],
  defaults = IN_BACKGROUND,
} = {}) {
  const clock = new ManualClock();
  TestBed.configureTestingModule({
    providers: [
      provideHttpClient(withInterceptors([xQueueInterceptor, ...after])),
      provideHttpClientTesting(),
      provideXQueue(
        withDefaults({ clock }),
        withQueue('api', queue),
        withQueue('other'),
        withHttpRoutes([...routes, { match: '/api', queue: 'api', ...route }], defaults),
      ),
      providers,
    ],
  });
  const http = TestBed.inject(HttpClient);
  const backend = TestBed.inject(HttpTestingController);
  const get = (url = '/api', options = {}) => observe(http.get(url, options));
  return {
    clock,
    http,
    backend,
    get,
    getMany: (count) => times(count, (i) => get(`/api/${i}`)),
    /** The requests that have reached the backend since the last call. */
    sent: () => backend.match(() => true),
    ...TestBed.runInInjectionContext(() => ({
      queue: injectQueue('api'),
      other: injectQueue('other'),
      limits: injectServerLimits('api'),
    })),
  };
}

export function answer(request, status = 200, headers = {}, body = 'body') {
  if (status) request.flush(body, { status, statusText: `${status}`, headers });
  else request.error(new ProgressEvent('error'));
}

export const urlsOf = (requests) => requests.map(({ request }) => request.url);
