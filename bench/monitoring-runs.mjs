// Runs in the browser.
import '@angular/compiler';
import { enableProdMode } from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { injectQueue, provideXQueue, withObserver } from 'ngx-xqueue';
import { withDevtools } from 'ngx-xqueue/devtools/production';
import {
  readForecasts,
  scoreForecasts,
} from '../projects/ngx-xqueue/http/simulation/forecasts.spec-helper';
import { randomServer } from '../projects/ngx-xqueue/http/simulation/random-server.spec-helper';
import { assertRan } from './workloads.mjs';

enableProdMode();

/** The milliseconds of each round of trivial tasks on an injected queue that has this listener. */
export async function trivialTasks(listener, count, rounds) {
  let heard = 0;
  const features = {
    none: [],
    observer: [withObserver(() => () => heard++)],
    devtools: [withDevtools()],
  };
  const { injector } = await createApplication({
    providers: [provideXQueue(...features[listener])],
  });
  const queue = injectQueue({ concurrency: 8 }, { injector });
  const times = [];
  for (let round = 0; round < rounds; round++) {
    const startedAt = performance.now();
    await Promise.all(Array.from({ length: count }, () => queue.add(async () => round)));
    times.push(performance.now() - startedAt);
    await new Promise((resolve) => setTimeout(resolve));
  }
  assertRan(listener === 'observer' ? heard : queue.counts().completed, count * rounds);
  return times;
}

/** The scores of the forecasts on random servers, for each group of servers. */
export async function forecasts(firstSeed, count) {
  const samples = { steady: [], reported: [], changing: [], shared: [], all: [] };
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const server = randomServer(seed);
    const own = await readForecasts(server);
    samples[groupOf(server)].push(...own);
    samples.all.push(...own);
  }
  return Object.fromEntries(
    Object.entries(samples).map(([group, own]) => [group, scoreForecasts(own)]),
  );
}

function groupOf({ clients, limits, format }) {
  if (clients > 1) return 'shared';
  if (limits[0].change) return 'changing';
  return ['silent', 'retryAfter'].includes(format) ? 'steady' : 'reported';
}
