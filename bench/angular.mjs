// Runs in the browser.
import '@angular/compiler';
import {
  HttpBackend,
  HttpClient,
  HttpResponse,
  provideHttpClient,
  withInterceptors,
} from '@angular/common/http';
import { Component, enableProdMode, inject } from '@angular/core';
import { bootstrapApplication, createApplication } from '@angular/platform-browser';
import { provideXQueue, withDefaults, withQueue, XQueue, XQueueService } from 'ngx-xqueue';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { of } from 'rxjs';
import { assertRan, measure, timeAll } from './workloads.mjs';

enableProdMode();

export function plainQueue(count, rounds) {
  const queue = new XQueue({ concurrency: 8 });
  return measure(rounds, () => timeAll(() => (task) => queue.add(task), count));
}

export async function boundService(count, rounds) {
  const template =
    '{{ queue.size() }} {{ queue.pending() }} {{ queue.progress() }} {{ queue.counts().completed }}';
  const App = Component({ selector: 'body', template })(
    class {
      queue = inject(XQueueService);
    },
  );
  const app = await bootstrapApplication(App, {
    providers: [provideXQueue(withDefaults({ concurrency: 8 }))],
  });
  const queue = app.injector.get(XQueueService);
  const times = await measure(rounds, () => timeAll(() => (task) => queue.add(task), count));
  await app.whenStable();
  assertRan(+document.body.textContent.split(' ').at(-1), count * (rounds + 1));
  return times;
}

/** Requests to a backend that answers at once. Without `url`, there is no interceptor. */
export async function requests(url, count, rounds) {
  const app = await createApplication({
    providers: [
      provideHttpClient(withInterceptors(url ? [xQueueInterceptor] : [])),
      { provide: HttpBackend, useValue: { handle: () => of(new HttpResponse()) } },
      provideXQueue(
        withQueue('api', { concurrency: 6 }),
        withHttpRoutes([{ match: '/api', queue: 'api' }]),
      ),
    ],
  });
  const http = app.injector.get(HttpClient);
  return measure(rounds, () => {
    let answered = 0;
    const startedAt = performance.now();
    for (let i = 0; i < count; i++) http.get(`${url}/${i}`).subscribe(() => answered++);
    assertRan(answered, count);
    return performance.now() - startedAt;
  });
}
