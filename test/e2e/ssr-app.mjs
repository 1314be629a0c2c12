// An app for the server and the browser, which shows what it gets from five requests.
import '@angular/compiler';
import { HttpClient, provideHttpClient, withFetch, withInterceptors } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';
import { bootstrapApplication, provideClientHydration } from '@angular/platform-browser';
import { provideXQueue, withQueue } from 'ngx-xqueue';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { catchError, forkJoin, of } from 'rxjs';

export { autoThrottle } from 'ngx-xqueue/auto';

const App = Component({ selector: 'app-root', template: '<p>{{ text() }}</p>' })(
  class {
    text = signal('loading');

    constructor() {
      const http = inject(HttpClient);
      const requests = [1, 2, 3, 4, 5].map((id) => http.get(`/api/${id}`));
      forkJoin(requests).subscribe((answers) => this.text.set(JSON.stringify(answers)));
    }
  },
);

export function bootstrap({ queue, interceptors = [], providers = [], context } = {}) {
  const all = [
    provideClientHydration(),
    provideHttpClient(withFetch(), withInterceptors([xQueueInterceptor, ...interceptors])),
    provideXQueue(
      withQueue('api', { concurrency: 2, rateLimit: { limit: 3, interval: 100 }, ...queue }),
      withHttpRoutes([{ match: '/api', queue: 'api' }]),
    ),
    providers,
  ];
  return bootstrapApplication(App, { providers: all }, context);
}

const List = Component({ selector: 'app-root', template: '<p>{{ count() }} of 120</p>' })(
  class {
    count = signal(0);

    constructor() {
      const http = inject(HttpClient);
      const get = (_, id) => http.get(`/api/${id}`).pipe(catchError(() => of(0)));
      forkJoin(Array.from({ length: 120 }, get)).subscribe((answers) =>
        this.count.set(answers.filter(Boolean).length),
      );
    }
  },
);

/** Starts an app that shows how many of 120 items it got, with only these interceptors. */
export function bootstrapList({ interceptors, providers, context }) {
  const client = provideHttpClient(withFetch(), withInterceptors(interceptors));
  return bootstrapApplication(List, { providers: [client, providers] }, context);
}
