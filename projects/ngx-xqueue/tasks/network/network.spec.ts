import { HttpErrorResponse, HttpHeaders } from '@angular/common/http';
import { PLATFORM_ID } from '@angular/core';
import { provideXQueueTesting } from 'ngx-xqueue/testing';
import { never, times } from '../../testing/harness.spec-helper';
import { countsOf, read, setUpLists } from '../tasks.spec-helper';

describe('a task list with needsNetwork', () => {
  const cut = (url = '/api/rows?key=secret') => new HttpErrorResponse({ status: 0, url });
  let clock, injector, listOf, isUp, saysOnline, applied, checks;

  function setUp(providers = [], shared = {}) {
    ({ clock, injector, listOf } = setUpLists(providers, shared));
    [isUp, saysOnline, applied] = [true, true, []];
    spyOnProperty(navigator, 'onLine').and.callFake(() => saysOnline);
    checks = spyOn(window, 'fetch').and.callFake(async () => {
      if (!isUp) throw new TypeError('Failed to fetch');
      return new Response(null, { status: 405 });
    });
  }

  function hasAnswered(name) {
    spyOn(PerformanceObserver.prototype, 'takeRecords').and.returnValue([
      { name, responseStatus: 200 },
    ]);
  }

  function say(isOnline) {
    saysOnline = isOnline;
    window.dispatchEvent(new Event(isOnline ? 'online' : 'offline'));
  }

  /** The server applies a row as it arrives, and its answer takes 100 ms. */
  async function post(row) {
    if (isUp) applied.push(row);
    await clock.sleep(100);
    if (!isUp || !applied.includes(row)) throw cut();
  }

  function importRows(options = {}, worker = post) {
    const list = listOf(worker, {
      needsNetwork: true,
      ...(!options.queue && { concurrency: 6 }),
      ...options,
    });
    list.addAll(times(60, (i) => i));
    return list;
  }

  async function goThroughOutage(isTold) {
    await clock.advance(250);
    isUp = false;
    if (isTold) say(false);
    await clock.advance(60_000);
    isUp = true;
    if (isTold) say(true);
    await clock.advance(isTold ? 6000 : 36_000);
  }

  for (const isTold of [true, false]) {
    describe(isTold ? 'in an outage' : 'in an outage that the browser misses', () => {
      it('fails only the rows in flight, and sends none twice', async () => {
        setUp();
        const list = importRows();
        await goThroughOutage(isTold);
        expect(list.counts()).toEqual(countsOf({ done: 54, failed: 6 }));
        expect(applied).toEqual(times(60, (i) => i));
        // One for each row that failed, and the probes of a minute, each of the address and its origin.
        expect(checks.calls.count()).toBeLessThanOrEqual(2 * (6 + 7));
        expect(clock.timerCount).toBe(0);
      });

      it('fails none that is safe to repeat, also when it has no retry left', async () => {
        setUp();
        const failsFirst = (row, { attempt }) =>
          attempt === 1 ? Promise.reject(new Error('500')) : post(row);
        const list = importRows({ retry: { retries: 1, delay: 0 } }, failsFirst);
        await goThroughOutage(isTold);
        expect(list.counts()).toEqual(countsOf({ done: 60 }));
      });
    });
  }

  it("takes a shared queue's retry, and holds none of its other work", async () => {
    setUp([], { retry: { retries: 1 } });
    const list = importRows({ queue: 'shared' });
    isUp = false;
    await clock.advance(20_000);
    const other = listOf(() => 'local', { queue: 'shared' }).add(1);
    await clock.advance();
    expect([other.status(), list.counts()]).toEqual(['done', countsOf({ waiting: 60 })]);
    expect(new Set(read(list, 'waitingFor'))).toEqual(new Set(['network']));
    expect(list.totals().timeLeft).toBeUndefined();
  });

  it('does not repeat what retry.when excludes', async () => {
    setUp();
    const list = importRows({ retry: { retries: 3, when: (error) => error.status === 503 } });
    await goThroughOutage(true);
    expect([list.counts().failed, applied.length]).toEqual([6, 60]);
  });

  it('goes on when the browser wrongly says that it is offline', async () => {
    setUp();
    saysOnline = false;
    const list = importRows();
    expect(list.counts().running).toBe(0);
    await clock.advance(6100);
    expect(list.counts().done).toBe(60);
    expect(list.add(60).status()).toBe('running');
  });

  it('risks one row when the browser says too early that it is online', async () => {
    setUp();
    [isUp, saysOnline] = [false, false];
    const list = importRows();
    say(true);
    await clock.advance(60_000);
    expect(list.counts()).toEqual(countsOf({ waiting: 59, failed: 1 }));
  });

  it('takes no answer that was on its way for the end of an outage', async () => {
    setUp();
    const list = importRows();
    say(false);
    await clock.advance(200);
    expect(list.counts()).toEqual(countsOf({ waiting: 54, done: 6 }));
  });

  it('counts the retries of a row that fails while the network is up, and lets the others pass', async () => {
    setUp();
    const error = cut();
    const list = importRows({ retry: { retries: 2, delay: 500 } }, (row) =>
      row ? post(row) : Promise.reject(error),
    );
    await clock.advance(10_000);
    const [first] = list.tasks();
    expect([first.error(), first.attempts(), list.counts().done]).toEqual([error, 3, 59]);
  });

  it('lets the others follow a trial that takes long', async () => {
    setUp();
    saysOnline = false;
    const list = importRows({}, never);
    list.resume();
    expect(list.counts().running).toBe(1);
    await clock.advance(2000);
    expect(list.counts().running).toBe(6);
  });

  it('stays paused when the network is back, and checks nothing meanwhile', async () => {
    setUp();
    saysOnline = false;
    const list = listOf(post, { needsNetwork: true, queue: 'shared' });
    list.pause();
    const task = list.add(1);
    await clock.advance(60_000);
    say(true);
    await clock.advance(60_000);
    expect([task.waitingFor(), checks.calls.count()]).toEqual(['paused', 0]);
  });

  for (const [name, worker, options, isHeld] of [
    [
      'a cut behind an error of the app',
      () => Promise.reject(new Error('Sorry', { cause: cut() })),
      {},
      true,
    ],
    ["fetch's own error", () => fetch('/api/rows'), {}, true],
    [
      "the service worker's 504",
      () => Promise.reject(new HttpErrorResponse({ status: 504 })),
      {},
      true,
    ],
    ['a timeout', never, { timeout: 50 }, true],
    ['a stall', never, { stallTimeout: 50 }, true],
    [
      "a gateway's 504",
      () =>
        Promise.reject(
          new HttpErrorResponse({ status: 504, headers: new HttpHeaders({ a: '1' }) }),
        ),
      {},
      false,
    ],
    ['a bug of the worker', (row) => row.no.such, {}, false],
  ]) {
    it(`${isHeld ? 'waits' : 'goes on'} after ${name}`, async () => {
      setUp();
      isUp = false;
      const list = importRows({ concurrency: 1, ...options }, worker);
      await clock.advance(4000);
      expect(list.counts().failed).toBe(isHeld ? 1 : 60);
    });
  }

  it("checks the failed request's address, without its query or cookies, in both modes", async () => {
    setUp();
    hasAnswered('https://api.test/me');
    isUp = false;
    importRows({}, () => Promise.reject(cut('https://api.test/rows?key=secret')));
    await clock.advance();
    expect(
      checks.calls
        .allArgs()
        .map(([url, { method, credentials, mode }]) => [`${url}`, method, credentials, mode]),
    ).toEqual(
      ['rows', ''].flatMap((path) =>
        ['no-cors', 'cors'].map((mode) => [
          `https://api.test/${path}?ngsw-bypass`,
          'HEAD',
          'omit',
          mode,
        ]),
      ),
    );
  });

  for (const [name, address] of Object.entries({
    'on an origin that has answered': 'https://api.test/loop',
    'on one that never has': 'https://dead.test/',
  })) {
    it(`fails only the row of a dead address ${name}`, async () => {
      setUp();
      hasAnswered('https://api.test/me');
      checks.and.callFake(async (url) => {
        if (`${url}`.startsWith(address)) throw new TypeError('Failed to fetch');
        return new Response();
      });
      const list = importRows({ retry: { retries: 3 } }, (row) =>
        row === 8 ? Promise.reject(cut(address)) : post(row),
      );
      await clock.advance(3000);
      expect(list.counts()).toEqual(countsOf({ done: 59, failed: 1 }));
    });
  }

  for (const [isPortal, counts] of [
    [true, { done: 60 }],
    [false, { failed: 60 }],
  ]) {
    it(
      isPortal
        ? "waits while a portal's page answers"
        : 'fails if only its own address gives a page',
      async () => {
        setUp();
        spyOnProperty(document, 'scripts').and.returnValue([{ src: `${location.origin}/main.js` }]);
        const error = { error: new SyntaxError(), text: '<html>Hotel Wi-Fi' };
        const isOver = () => isPortal && clock.now() > start + 60_000;
        const start = clock.now();
        checks.and.callFake(
          async () =>
            new Response('', {
              headers: { 'Content-Type': isPortal && !isOver() ? 'text/html' : 'text/javascript' },
            }),
        );
        const list = importRows({ retry: { retries: 1 } }, (row) =>
          isOver() ? post(row) : Promise.reject(new HttpErrorResponse({ status: 200, error })),
        );
        await clock.advance(isPortal ? 100_000 : 3_600_000);
        expect(list.counts()).toEqual(countsOf(counts));
      },
    );
  }

  it('leaves no timer when it ends during a check', async () => {
    setUp();
    let answer;
    checks.and.callFake(() => new Promise((resolve) => (answer = resolve)));
    importRows({}, () => Promise.reject(cut()));
    await clock.advance();
    injector.destroy();
    answer(new Response());
    await clock.advance();
    expect(clock.timerCount).toBe(0);
  });

  it('waits for nothing on the server', () => {
    setUp([{ provide: PLATFORM_ID, useValue: 'server' }]);
    saysOnline = false;
    expect(importRows().counts().running).toBe(6);
  });

  it("makes no request of its own in an app's spec", async () => {
    setUp([provideXQueueTesting()]);
    const task = listOf(() => Promise.reject(cut()), { needsNetwork: true }).add(1);
    await clock.advance(0);
    expect([task.status(), checks.calls.count()]).toEqual(['failed', 0]);
  });
});
