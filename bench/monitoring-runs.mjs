// Runs in the browser.
import '@angular/compiler';
import { enableProdMode } from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { injectQueue, provideXQueue, withObserver } from 'ngx-xqueue';
import { withDevtools } from 'ngx-xqueue/devtools/production';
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
