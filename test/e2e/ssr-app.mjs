// An app for the server and the browser, which shows what it gets from five requests.
import '@angular/compiler';
import { HttpClient, provideHttpClient, withFetch, withInterceptors } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';
import { bootstrapApplication, provideClientHydration } from '@angular/platform-browser';
import { provideXQueue, withQueue } from 'ngx-xqueue';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { forkJoin } from 'rxjs';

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
