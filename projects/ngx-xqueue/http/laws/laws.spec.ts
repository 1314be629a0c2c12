import { Observable, retry, switchMap, tap } from 'rxjs';
import { withQueue } from '../../angular/providers/with-queue';
import { times } from '../../testing/harness.spec-helper';
import { autoThrottle } from '../auto/auto-throttle';
import { trial } from './laws.spec-helper';

/** After a change to the throttle, raise it for one run. */
const RUNS = 44;

describe('on random servers and in random apps, the six laws hold for', () => {
  beforeEach(() => spyOn(console, 'warn'));

  for (const [i, client] of ['autoThrottle', 'route', 'queuedFetch'].entries()) {
    it(client, async () => {
      const found = [];
      for (const seed of times(RUNS, (n) => i * 100_000 + n))
        found.push(...(await trial(seed, client)).breaches);
      expect(found.map(({ text }) => text)).toEqual([]);
    });
  }
});

describe('the six laws hold where', () => {
  beforeEach(() => spyOn(console, 'warn'));

  for (const [name, seed, client, kind] of [
    ['a large batch begins under a hidden limit', 2690, 'queuedFetch'],
    ['a half-done batch is only tried once another has spent the window', 2963, 'queuedFetch'],
    ['two broken items follow a POST that was not sent again', 2604, 'autoThrottle'],
    ['a few writes meet a server that only seemed locked', 200_468, 'queuedFetch'],
    ['it seems locked between the first of a few writes and the rest', 100_787, 'route'],
    ['one read is tried again late in a long stall', 10_884, 'autoThrottle', 'hidden refusals'],
  ]) {
    it(name, async () => {
      expect((await trial(seed, client, kind)).breaches).toEqual([]);
    });
  }
});

describe('a planted breach is caught:', () => {
  const sleep = (clock, milliseconds) =>
    new Observable((subscriber) =>
      clock.setTimer(() => [subscriber.next(0), subscriber.complete()], milliseconds),
    );
  const retrying = (count, wait) => (clock) => ({
    interceptors: [
      (request, next) => next(request).pipe(retry({ count, delay: () => sleep(clock, wait) })),
    ],
  });
  const holdingAll = (clock) => {
    let heldUntil = 0;
    const hold = (request, next) =>
      sleep(clock, heldUntil - clock.now()).pipe(
        switchMap(() => next(request)),
        tap({ error: () => (heldUntil = clock.now() + 5000) }),
      );
    return { interceptors: [hold] };
  };
  const sixAtOnce = () => ({
    interceptors: [autoThrottle()],
    features: [withQueue('api', { concurrency: 6 })],
  });
  const throttled = (options) => () => ({ interceptors: [autoThrottle(options)] });

  for (const [law, name, client, kind] of [
    [1, 'retries that ignore the order', retrying(3, 1000), 'only Retry-After'],
    [2, 'a fixed concurrency', sixAtOnce, 'slow answers'],
    [3, 'a hold after any refusal', holdingAll, 'broken items'],
    [4, 'a batch that has only its patience', throttled({ background: false }), 'a silent limit'],
    [5, 'a click that waits as long as an import', throttled({ background: true }), 'a lock'],
    [6, 'retries that do not wait', retrying(20, 10), 'a reported limit'],
  ]) {
    it(`of law ${law}, by ${name}`, async () => {
      spyOn(console, 'warn');
      const laws = [];
      for (let seed = 0; seed < 30 && !laws.includes(law); seed++) {
        laws.push(...(await trial(seed, client, kind)).breaches.map((breach) => breach.law));
      }
      expect(laws).toContain(law);
    });
  }
});
