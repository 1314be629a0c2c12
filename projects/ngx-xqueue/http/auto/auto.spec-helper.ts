import { HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import { TestBed } from '@angular/core/testing';
import { provideXQueue, withDefaults } from 'ngx-xqueue';
import { autoThrottle, injectThrottle, xQueueContext } from 'ngx-xqueue/auto';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';
import { observe, times } from '../../testing/harness.spec-helper';
import { answer } from '../http.spec-helper';
import { engineLoad } from './engine-load.spec-helper';

export const quota = (remaining, reset, limit = 10) => ({
  'X-RateLimit-Limit': `${limit}`,
  'X-RateLimit-Remaining': `${remaining}`,
  'X-RateLimit-Reset': `${reset}`,
});

export const retryAfter = (seconds) => ({ 'Retry-After': `${seconds}` });

/** The three ways to the same rules. Each gives the arguments of `setUpAuto` for a route's options. */
export const SET_UPS = {
  'autoThrottle() before its engine has loaded': (options) => ({ options }),
  'autoThrottle() with its engine': (options) => ({ options, hasEngine: true }),
  'a route': (options) => ({
    interceptors: [xQueueInterceptor],
    features: [withHttpRoutes([{ match: '/api', adaptive: true, ...options }])],
  }),
};

/** An app with `autoThrottle(options)`, on a manual clock and a testing backend. */
export function setUpAuto({
  options = undefined,
  interceptors = [autoThrottle(options)],
  features = [],
  providers = [],
  hasEngine = false,
} = {}) {
  const clock = new ManualClock();
  TestBed.configureTestingModule({
    providers: [
      provideHttpClient(withInterceptors(interceptors)),
      provideHttpClientTesting(),
      provideXQueue(withDefaults({ clock }), ...features),
      hasEngine ? provideXQueueTesting({ clock, keepLimits: true }) : [],
      providers,
    ],
  });
  const http = TestBed.inject(HttpClient);
  const backend = TestBed.inject(HttpTestingController);
  const request = (method, url, own = undefined) =>
    observe(http.request(method, url, { context: own && xQueueContext(own) }));
  const get = (url = '/api/items/1', own = undefined) => request('GET', url, own);
  const sent = () => backend.match(() => true);
  /** Lets the engine load, and then the clock move. */
  const pass = async (milliseconds = 0) => {
    await engineLoad();
    await clock.advance(milliseconds);
  };
  return {
    clock,
    http,
    sent,
    get,
    pass,
    post: (url, own = undefined) => request('POST', url, own),
    getMany: (count, own = undefined) => times(count, (i) => get(`/api/items/${i}`, own)),
    /** One request that is sent at once, and its answer. */
    async ask(url, status, headers = {}, own = undefined) {
      const seen = get(url, own);
      answer(sent()[0], status, headers);
      await pass(1);
      return seen;
    },
    /** Answers each request with `reply(request)`, every 50 ms for this long. Gives how many came. */
    async serve(milliseconds, reply = () => [200]) {
      let count = 0;
      for (const end = clock.now() + milliseconds; clock.now() < end; await pass(50)) {
        const requests = sent();
        count += requests.length;
        for (const each of requests) answer(each, ...reply(each.request));
      }
      return count;
    },
    throttle: TestBed.runInInjectionContext(injectThrottle),
  };
}

export const statusesOf = (seen) =>
  seen.map(({ isComplete, error }) => error?.status ?? (isComplete && 200));
