// Runs in the browser: gives a test's page Angular and the built package as the global `lib`.
import '@angular/compiler';
import * as http from '@angular/common/http';
import * as core from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import * as xqueue from 'ngx-xqueue';
import * as auto from 'ngx-xqueue/auto';
import { queuedFetch } from 'ngx-xqueue/fetch';
import * as forms from 'ngx-xqueue/forms';
import * as xhttp from 'ngx-xqueue/http';
import { tabStore } from 'ngx-xqueue/tabs';
import { lastValueFrom, tap } from 'rxjs';
import { checkClause } from './store-contract.mjs';

globalThis.lib = {
  ...core,
  ...http,
  ...xqueue,
  ...auto,
  ...xhttp,
  ...forms,
  createApplication,
  lastValueFrom,
  tap,
  queuedFetch,
  tabStore,
  checkClause,

  /** Starts an app with the interceptor and these features, as the globals `app` and `http`. */
  async start(features, httpFeatures = []) {
    globalThis.app = await createApplication({
      providers: [
        http.provideHttpClient(http.withInterceptors([xhttp.xQueueInterceptor]), ...httpFeatures),
        xqueue.provideXQueue(...features),
      ],
    });
    globalThis.http = globalThis.app.injector.get(http.HttpClient);
  },

  /** Starts an app whose `/api` goes through one queue. */
  startApi(queue, route, httpFeatures) {
    const routes = xhttp.withHttpRoutes([{ match: '/api', queue: 'api', ...route }]);
    return this.start([xqueue.withQueue('api', queue), routes], httpFeatures);
  },

  /** Makes `count` requests at once. */
  async burst(count, path = '/api') {
    const startedAt = performance.now();
    const outcomes = await Promise.allSettled(
      Array.from({ length: count }, (_, i) => lastValueFrom(globalThis.http.get(`${path}/${i}`))),
    );
    const succeeded = outcomes.filter(({ status }) => status === 'fulfilled').length;
    return { succeeded, seconds: Math.round(performance.now() - startedAt) / 1000 };
  },
};
