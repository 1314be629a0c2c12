// Runs in the browser, on a page whose `/api` answers every request with JSON.
import '@angular/compiler';
import { HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
import { enableProdMode } from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { openDB } from 'idb';
import { provideXQueue } from 'ngx-xqueue';
import { withOutbox, withOwner, XOutbox } from 'ngx-xqueue/forms';
import { from, lastValueFrom, switchMap } from 'rxjs';
import { assertRan } from './workloads.mjs';

enableProdMode();

const WARM_UP_ENTRIES = 250;

/**
 * Times the delivery of `count` stored entries of one lane, and its floor: the same requests sent
 * in turn, each followed by one bare IndexedDB delete. The two alternate, after a short warm-up.
 * Gives `{ outbox, floor }`, each with the milliseconds of every round. The outbox has its
 * default settings, so a POST is not safe to repeat and a PUT is.
 */
export async function drainOutbox(count, rounds, { method, hasReplaces }) {
  let backlog;
  const holdBack = (request, next) =>
    backlog ? from(backlog).pipe(switchMap(() => next(request))) : next(request);
  const { injector } = await createApplication({
    providers: [
      provideHttpClient(withInterceptors([holdBack])),
      provideXQueue(
        withOwner(() => null),
        withOutbox(),
      ),
    ],
  });
  const database = await openDB('floor', 1, {
    upgrade: (empty) => empty.createObjectStore('rows'),
  });

  async function timeOutbox(bodies) {
    let release;
    backlog = new Promise((resolve) => (release = resolve));
    const send = (body) => {
      const replaces = hasReplaces ? `${body.n}` : undefined;
      return injector.get(XOutbox).send({ method, url: '/api', body, replaces });
    };
    const receipts = await Promise.all(bodies.map(send));
    const startedAt = performance.now();
    backlog = undefined;
    release();
    const deliveries = await Promise.all(receipts.map(({ delivered }) => delivered));
    assertRan(deliveries.filter(({ status }) => status === 'delivered').length, bodies.length);
    return performance.now() - startedAt;
  }

  async function timeFloor(bodies) {
    const filling = database.transaction('rows', 'readwrite');
    await Promise.all([...bodies.map((body) => filling.store.put(body, body.n)), filling.done]);
    const startedAt = performance.now();
    for (const body of bodies) {
      await lastValueFrom(injector.get(HttpClient).request(method, '/api', { body }));
      await database.delete('rows', body.n);
    }
    return performance.now() - startedAt;
  }

  const times = { outbox: [], floor: [] };
  for (let round = 0; round <= rounds; round++) {
    const length = round ? count : Math.min(count, WARM_UP_ENTRIES);
    const bodies = Array.from({ length }, (_, n) => ({ n }));
    times.outbox.push(await timeOutbox(bodies));
    times.floor.push(await timeFloor(bodies));
  }
  return { outbox: times.outbox.slice(1), floor: times.floor.slice(1) };
}
