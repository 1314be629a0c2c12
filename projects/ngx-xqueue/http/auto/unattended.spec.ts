import { withQueue } from 'ngx-xqueue';
import { xQueueContext } from 'ngx-xqueue/auto';
import { observe, times } from '../../testing/harness.spec-helper';
import { answer, setUpHttp, urlsOf } from '../http.spec-helper';
import { quota, retryAfter, SET_UPS, setUpAuto, statusesOf } from './auto.spec-helper';

const background = { background: true };

for (const [name, argumentsFor] of Object.entries(SET_UPS)) {
  const setUp = (options = undefined) => setUpAuto(argumentsFor(options));

  describe(`under ${name},`, () => {
    for (const [count, own, status] of [
      [50, undefined, 429],
      [51, undefined, 200],
      [51, { background: false }, 429],
    ]) {
      it(`${count} requests of one tick with ${JSON.stringify(own)} end with ${status} after a long wait`, async () => {
        spyOn(console, 'warn');
        const { getMany, serve, pass } = setUp();
        const seen = getMany(count, own);
        await serve(50, () => [429, retryAfter(30)]);
        await pass(30_000);
        await serve(2000);
        expect(statusesOf(seen)).toEqual(times(count, () => status));
      });
    }

    for (const [pause, status] of [
      [0, 200],
      [200, 429],
    ]) {
      it(`the 51st in a row with pauses of ${pause} ms ends with ${status} after a long wait`, async () => {
        const { get, sent, pass, serve } = setUp();
        for (let i = 0; i < 50; i++) {
          get(`/api/items/${i}`);
          await pass(300);
          answer(sent()[0]);
          await pass(pause);
        }
        const seen = get();
        answer(sent()[0], 429, retryAfter(30));
        await pass(30_000);
        await serve(50);
        expect(statusesOf([seen])).toEqual([status]);
      });
    }

    it('a click stays in the foreground during bulk work, at the same endpoint too', async () => {
      const { getMany, get, sent, pass } = setUp();
      getMany(200);
      await pass(100);
      const first = sent();
      first.forEach((request) => answer(request, 429, retryAfter(30)));
      await pass(100);
      get('/api/items/999');
      expect([first.length, urlsOf(sent())]).toEqual([50, ['/api/items/999']]);
    });

    it('bulk work fails with RateLimitError past maxHold', async () => {
      const { getMany, serve } = setUp();
      const seen = getMany(60);
      await serve(100, () => [429, retryAfter(61)]);
      expect([seen[0].error.status, seen[59].error.name]).toEqual([429, 'RateLimitError']);
    });

    it('bulk work learns of an outage within 3 s, and leaves the next request alone', async () => {
      const { getMany, get, serve, sent } = setUp();
      const seen = getMany(300);
      expect(await serve(1500, () => [503])).toBeLessThan(360);
      expect(statusesOf(seen)).toEqual(times(300, () => 503));
      get();
      expect(sent().length).toBe(1);
    });

    it('bulk work outlasts a 503 that comes once it is under way', async () => {
      const { getMany, serve } = setUp();
      const seen = getMany(100);
      await serve(50);
      await serve(8000, () => [503]);
      await serve(20_000);
      expect(statusesOf(seen)).toEqual(times(100, () => 200));
    });

    it('a lone write is not sent again for what bulk work has been through', async () => {
      const { getMany, post, serve } = setUp();
      getMany(60);
      await serve(50, ({ url }) => [url.endsWith('/0') ? 429 : 200]);
      await serve(5000);
      const seen = post('/api/sms');
      expect([await serve(1000, () => [429]), seen.error.status]).toEqual([1, 429]);
    });

    it('background requests go on while a retried long poll stays open', async () => {
      const { get, sent, pass } = setUp();
      get('/api/events');
      answer(sent()[0], 429);
      await pass(1000);
      expect(urlsOf(sent())).toEqual(['/api/events']);
      get('/api/rows', background);
      await pass(1000);
      expect(urlsOf(sent())).toEqual(['/api/rows']);
    });

    it('background requests start six at a time', async () => {
      const { getMany, sent, pass } = setUp(background);
      getMany(20);
      await pass();
      expect(sent().length).toBe(6);
    });

    it('a background request waits up to an hour, and so do those behind it', async () => {
      const { ask, get, sent, pass, serve } = setUp();
      const seen = [
        await ask('/api/a', 429, retryAfter(3600), background),
        get('/api/a', background),
      ];
      await pass(3_599_000);
      expect(sent()).toEqual([]);
      await serve(1200);
      expect(statusesOf(seen)).toEqual([200, 200]);
    });

    for (const [seconds, options] of [
      [3601, {}],
      [30, { maxHold: 20_000 }],
    ]) {
      it(`a background request does not wait ${seconds} s with ${JSON.stringify(options)}`, async () => {
        const { ask } = setUp(options);
        expect((await ask('/api/a', 429, retryAfter(seconds), background)).error.status).toBe(429);
      });
    }

    it("bulk work does not inherit a background request's long wait", async () => {
      const { ask, getMany, pass } = setUp();
      await ask('/api/items/0', 429, retryAfter(1800), background);
      const seen = getMany(60);
      await pass();
      expect(seen[59].error.name).toBe('RateLimitError');
    });

    for (const [size, count] of [
      [200, 89],
      [99, 99],
    ]) {
      it(`${size} background requests take ${count} of the 99 that are left of 100`, async () => {
        const { ask, getMany, sent, pass } = setUp();
        await ask('/api/items/0', 200, quota(99, 60, 100));
        getMany(size, background);
        await pass();
        expect(sent().length).toBe(count);
      });
    }
  });
}

describe('on a queue with limits of its own, background requests', () => {
  it('go after every foreground request, whatever their priority', async () => {
    const features = [withQueue('api', { concurrency: 1 })];
    const { get, serve } = setUpAuto({ features, hasEngine: true });
    const order = [];
    get('/api/first');
    get('/api/background', { background: true, priority: 10 });
    get('/api/click');
    await serve(200, ({ url }) => order.push(url) && [200]);
    expect(order).toEqual(['/api/first', '/api/click', '/api/background']);
  });

  it('leave a fifth of the rate limit to the foreground', async () => {
    const features = [withQueue('api', { rateLimit: { limit: 20, interval: 60_000 } })];
    const { ask, getMany, sent } = setUpAuto({ features, hasEngine: true });
    await ask('/api/me', 200);
    getMany(30, background);
    expect(sent().length).toBe(15);
    getMany(30);
    expect(sent().length).toBe(4);
  });
});

describe('a route with no options', () => {
  it('waits out up to an hour for a background request', async () => {
    const { http, sent, clock } = setUpHttp({ defaults: {} });
    const seen = observe(http.get('/api/a', { context: xQueueContext(background) }));
    answer(sent()[0], 429, retryAfter(600));
    await clock.advance(600_000);
    answer(sent()[0]);
    expect(seen.values).toEqual(['body']);
  });
});
