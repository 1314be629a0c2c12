import { TestBed } from '@angular/core/testing';
import { RateLimitError, xQueueContext } from 'ngx-xqueue/http';
import { provideXQueueTesting } from 'ngx-xqueue/testing';
import { observe, times } from '../testing/harness.spec-helper';
import { answer, setUpHttp } from './http.spec-helper';

describe('a refused request', () => {
  beforeEach(() => spyOn(Math, 'random').and.returnValue(0));

  it('holds its server, lets another go first, and is then retried in its old place', async () => {
    const { getMany, sent, clock, limits } = setUpHttp({ queue: { concurrency: 1 } });
    const [first] = getMany(3);
    answer(sent()[0], 429, { 'Retry-After': '2' });
    expect(limits.heldUntil() - Date.now()).toBeCloseTo(2000, -3);
    await clock.advance(1999);
    expect(sent()).toEqual([]);
    await clock.advance(1);
    const order = times(3, () => sent().map((each) => [answer(each), each.request.url][1]));
    expect([first.values, order.flat(), limits.heldUntil()]).toEqual([
      ['body'],
      ['/api/1', '/api/0', '/api/2'],
      undefined,
    ]);
  });

  it('ends the signal of its hold in an idle queue too', async () => {
    const { get, sent, clock, limits } = setUpHttp({ route: { retry: { retries: 0 } } });
    get();
    answer(sent()[0], 429, { 'Retry-After': '2' });
    TestBed.tick();
    expect(limits.heldUntil()).toBeDefined();
    await clock.advance(2000);
    expect(limits.heldUntil()).toBeUndefined();
  });

  it("is retried five times with doubling waits, then fails with the server's error", async () => {
    const { get, sent, clock } = setUpHttp();
    const seen = get();
    for (const wait of [1000, 2000, 4000, 8000, 16_000]) {
      answer(sent()[0], 429);
      await clock.advance(wait - 1);
      expect(sent()).toEqual([]);
      await clock.advance(1);
    }
    answer(sent()[0], 429, {}, 'last');
    expect([seen.error.status, seen.error.error]).toEqual([429, 'last']);
  });

  it('is one event with the rest of its burst, and no stampede follows', async () => {
    const { getMany, sent, clock } = setUpHttp();
    getMany(20);
    sent().forEach((request) => answer(request, 429));
    await clock.advance(1000);
    const waves = times(5, () => {
      const requests = sent();
      requests.forEach((request) => answer(request));
      return requests.length;
    });
    expect(waves).toEqual([1, 2, 4, 8, 5]);
  });

  it('is not retried at once when its answer comes after the hold', async () => {
    const { getMany, sent, clock } = setUpHttp();
    getMany(4);
    const [slow, ...quick] = sent();
    quick.forEach((request) => answer(request, 429));
    await clock.advance(1000);
    times(3, () => sent().forEach((request) => answer(request)));
    answer(slow, 429);
    expect(sent()).toEqual([]);
  });

  it('does not wait for good behind a slow first request after the hold', async () => {
    const { getMany, sent, clock } = setUpHttp();
    getMany(5);
    sent().forEach((request) => answer(request, 429));
    await clock.advance(2000);
    expect(sent().length).toBe(2);
  });

  it('gets a fresh token for each attempt', async () => {
    let token = 0;
    const { get, sent, clock } = setUpHttp({
      after: [(request, next) => next(request.clone({ setHeaders: { token: `${++token}` } }))],
    });
    get();
    answer(sent()[0], 429);
    await clock.advance(1000);
    expect(sent()[0].request.headers.get('token')).toBe('2');
  });

  const later = { 'Retry-After': '1' };
  const key = { 'Idempotency-Key': '"k"' };
  const transient = { transient: true };
  for (const [method, status, isRetried, { headers, sends, retry } = {}] of [
    ['POST', 429, true],
    ['GET', 503, true, { headers: later }],
    ['POST', 503, false, { headers: later }],
    ['POST', 503, true, { headers: later, sends: key }],
    ['GET', 403, true, { headers: { 'X-RateLimit-Remaining': '0' } }],
    ['GET', 403, false, { headers: { 'X-RateLimit-Remaining': '7' } }],
    ['GET', 503, false],
    ['GET', 0, false],
    ['GET', 500, false, { retry: transient }],
    ...[0, 502, 503, 504].map((status) => ['PUT', status, true, { retry: transient }]),
    ['POST', 0, false, { retry: transient }],
    ['PATCH', 502, false, { retry: transient }],
    ['POST', 0, true, { retry: transient, sends: key }],
  ]) {
    it(`${isRetried ? 'is' : 'is not'} sent again: ${method}, ${status}, ${JSON.stringify({ headers, sends, retry })}`, async () => {
      const { http, sent, clock } = setUpHttp();
      const seen = observe(
        http.request(method, '/api', { headers: sends, context: xQueueContext({ retry }) }),
      );
      answer(sent()[0], status, headers);
      expect(sent()).toEqual([]);
      await clock.advance(1000);
      expect([sent().length, seen.error?.status]).toEqual(isRetried ? [1, undefined] : [0, status]);
    });
  }

  it('is whatever isThrottled says, a 200 too', async () => {
    const { get, sent, clock } = setUpHttp({
      route: { isThrottled: ({ body }) => body === 'THROTTLED' },
    });
    const seen = get();
    answer(sent()[0], 200, {}, 'THROTTLED');
    await clock.advance(1000);
    answer(sent()[0], 429);
    expect([seen.values, seen.error.status]).toEqual([[], 429]);
  });

  it('fails with the error of an isThrottled that throws, and frees its slot', () => {
    const { get, sent, queue } = setUpHttp({
      route: { isThrottled: ({ missing }) => missing.field },
    });
    const seen = get();
    answer(sent()[0]);
    expect([seen.error, queue.isIdle()]).toEqual([jasmine.any(TypeError), true]);
  });

  it('fails at once if the wait is over maxHold, as do the others until one may try again', async () => {
    const { get, getMany, sent, clock, limits } = setUpHttp({ queue: { concurrency: 2 } });
    const [refused, running, , waiting] = getMany(4);
    const [first, second] = sent();
    answer(first, 429, { 'Retry-After': '3600' });
    answer(sent()[0], 429, { 'Retry-After': '3600' });
    answer(second);
    expect([refused.error.status, running.values, waiting.error]).toEqual([
      429,
      ['body'],
      jasmine.any(RateLimitError),
    ]);
    for (const time of [waiting.error.retryAt, limits.heldUntil()])
      expect(time - Date.now()).toBeCloseTo(3_600_000, -4);
    await clock.advance(59_999);
    expect(get().error).toBeInstanceOf(RateLimitError);
    await clock.advance(1);
    const [, behind] = getMany(2);
    const probes = sent();
    answer(probes[0], 429, { 'Retry-After': '3540' });
    expect([probes.length, behind.error]).toEqual([1, jasmine.any(RateLimitError)]);
  });
});

describe('adaptive', () => {
  for (const perSecond of [2, 50, 300]) {
    it(`finds the rate of a silent server that allows ${perSecond} a second`, async () => {
      spyOn(Math, 'random').and.returnValue(0.5);
      const { getMany, sent, clock } = setUpHttp({ route: { adaptive: true } });
      const all = getMany(300);
      let level = 0;
      let refused = 0;
      const tick = Math.ceil(200 / perSecond);
      while (!all.every(({ isComplete, error }) => isComplete || error)) {
        for (const request of sent()) {
          const fits = level < 10;
          if (fits) level++;
          else refused++;
          clock.setTimer(() => answer(request, fits ? 200 : 429), 30);
        }
        await clock.advance(tick);
        level = Math.max(0, level - (tick * perSecond) / 1000);
      }
      expect(all.filter(({ error }) => error)).toEqual([]);
      expect(refused).toBeLessThan(20);
      expect(clock.now()).toBeLessThan((300 / perSecond) * 1500 + 4000);
    });
  }

  it('is lifted by provideXQueueTesting', () => {
    const { getMany, sent } = setUpHttp({
      route: { adaptive: true },
      providers: [provideXQueueTesting()],
    });
    getMany(5);
    expect(sent().length).toBe(5);
  });
});
