/* global gc */
// Runs in the browser.
import '@angular/compiler';
import { enableProdMode } from '@angular/core';
import { XQueue } from 'ngx-xqueue/core';
import { queuedFetch } from 'ngx-xqueue/fetch';
import {
  besidePlain,
  DAYS,
  HOUR,
} from '../projects/ngx-xqueue/http/simulation/long-days.spec-helper';
import { randomServer } from '../projects/ngx-xqueue/http/simulation/random-server.spec-helper';
import { shareServer } from '../projects/ngx-xqueue/http/simulation/shared-server.spec-helper';
import { assertRan } from './workloads.mjs';

enableProdMode();

export async function randomServers(firstSeed, count) {
  const runs = [];
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const server = randomServer(seed);
    runs.push({ ...(await shareServer(server)), clients: server.clients });
  }
  return runs;
}

export async function longDays(seed, hours) {
  const days = [];
  for (const [name, dayOf] of Object.entries(DAYS)) {
    const duration = hours * HOUR;
    days.push({ name, ...(await besidePlain({ seed, duration, ...dayOf(duration) })) });
  }
  return days;
}

/** Sends `count` requests at once to a server that answers at once, and keeps the queue. */
export async function burst(kind, count) {
  const word = (i) => [...`${i}`].map((digit) => 'abcdefghij'[digit]).join('');
  const urlOf = (i) =>
    kind === 'origins' ? `https://${word(i)}.test/` : `https://api.test/posts/${word(i)}`;
  let left = 1e6;
  const quota = () => ({
    'RateLimit-Limit': 1e6,
    'RateLimit-Remaining': --left,
    'RateLimit-Reset': 60,
  });
  const fetch = async () => ({
    status: 200,
    headers: new Headers(kind === 'quotas' ? quota() : {}),
  });
  const send = queuedFetch(new XQueue(), { adaptive: true, fetch });
  const before = await heap();
  const startedAt = performance.now();
  let answered = 0;
  await Promise.all(Array.from({ length: count }, (_, i) => send(urlOf(i)).then(() => answered++)));
  const time = performance.now() - startedAt;
  assertRan(answered, count);
  const bytesKept = (await heap()) - before;
  await send(urlOf(0));
  return { time, bytesKept };
}

async function heap() {
  for (let round = 0; round < 3; round++) {
    await new Promise((resolve) => setTimeout(resolve, 50));
    gc();
  }
  return performance.memory.usedJSHeapSize;
}
