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
import { autoThrottle } from 'ngx-xqueue/auto';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { of, Subject } from 'rxjs';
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

/** Pages of five requests, each page in a tick of its own and answered in the next. No page is bulk work. */
export async function pages(isAuto, count, rounds) {
  let answers;
  const app = await createApplication({
    providers: [
      provideHttpClient(withInterceptors(isAuto ? [autoThrottle()] : [])),
      { provide: HttpBackend, useValue: { handle: () => answers } },
    ],
  });
  const http = app.injector.get(HttpClient);
  // More endpoints than the front remembers, so that none sees 50 requests in a row.
  const paths = Array.from({ length: 1000 }, (_, i) => `/api/v${i}/items/7`);
  return measure(rounds, async () => {
    let answered = 0;
    const startedAt = performance.now();
    for (let i = 0; i < count;) {
      answers = new Subject();
      do http.get(paths[i % paths.length]).subscribe(() => answered++);
      while (++i % 5);
      await undefined;
      answers.next(new HttpResponse());
      answers.complete();
    }
    assertRan(answered, count);
    return performance.now() - startedAt;
  });
}
