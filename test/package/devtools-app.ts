// The app that devtools.test.mjs builds. Its tests drive it through the global `app`.
import { HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
import { Component, inject, Injector } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { createStore, injectQueue, provideXQueue, withQueue } from 'ngx-xqueue';
import { withDevtools } from 'ngx-xqueue/devtools/production';
import { withOutbox, withOwner, XOutbox } from 'ngx-xqueue/forms';
import { withHttpRoutes, xQueueContext, xQueueInterceptor } from 'ngx-xqueue/http';

const QUEUES = {
  slot: { concurrency: 1 },
  lane: {},
  rateLimit: { rateLimit: { limit: 1, interval: 60_000 } },
  reserve: { concurrency: 2, reserve: { share: 0.5 } },
  server: {},
  shared: { reserve: { share: 0.5 } },
  retry: {},
  store: {
    rateLimit: { limit: 10, interval: 1000 },
    store: createStore({ exchange: () => Promise.reject(new Error('The store is down')) }),
    onStoreError: 'wait' as const,
  },
  paused: { autoStart: false },
  tenants: {},
};

@Component({ selector: 'app-root', template: '<main><h1>An app</h1></main>' })
class App {
  readonly outbox = inject(XOutbox);
  readonly ends = [];
  readonly #http = inject(HttpClient);
  readonly #injector = inject(Injector);

  queue(name) {
    return injectQueue(name, { injector: this.#injector });
  }

  get(url, options = {}) {
    this.#http.get(url, { context: xQueueContext(options) }).subscribe({
      next: () => this.ends.push('answered'),
      error: (error) => this.ends.push(error.name),
    });
  }
}

bootstrapApplication(App, {
  providers: [
    provideHttpClient(withInterceptors([xQueueInterceptor])),
    provideXQueue(
      ...Object.entries(QUEUES).map(([name, options]) => withQueue(name, options)),
      withHttpRoutes([
        { match: '/tenants', queue: 'tenants', partition: ({ url }) => url.split('/')[2] },
        { match: '/api', queue: 'server', background: true },
      ]),
      withOwner(() => null),
      withOutbox(),
      withDevtools(),
    ),
  ],
}).then(({ components }) => Object.assign(globalThis, { app: components[0].instance }));
