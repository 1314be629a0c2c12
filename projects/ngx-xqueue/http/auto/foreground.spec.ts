import { HttpErrorResponse, HttpEventType } from '@angular/common/http';
import { observe, times } from '../../testing/harness.spec-helper';
import { answer, urlsOf } from '../http.spec-helper';
import { quota, retryAfter, SET_UPS, setUpAuto, statusesOf } from './auto.spec-helper';

for (const [name, argumentsFor] of Object.entries(SET_UPS)) {
  const setUp = (options = undefined) => setUpAuto(argumentsFor(options));

  describe(`a request that a person waits for, under ${name},`, () => {
    it('is sent at once while nothing is known, however many are in flight', () => {
      const { getMany, get, sent } = setUp();
      getMany(40);
      get('/api/click');
      expect(sent().length).toBe(41);
    });

    it('waits for a quota that is reset within its patience', async () => {
      const { ask, getMany, sent, pass } = setUp();
      await ask('/api/items/0', 200, quota(2, 8));
      getMany(5);
      expect(sent().length).toBe(2);
      await pass(7998);
      expect(sent().length).toBe(0);
      await pass(1);
      expect(sent().length).toBe(1);
    });

    for (const reset of [11, 3600]) {
      it(`is sent at once if its quota is reset in ${reset} s, and the server decides`, async () => {
        const { ask, get, sent, pass } = setUp();
        await ask('/api/items/0', 200, quota(0, reset));
        if (reset > 60) await pass(55_000);
        const seen = get();
        answer(sent()[0], 429, quota(0, reset), 'own');
        await pass();
        expect([seen.error.constructor, seen.error.error]).toEqual([HttpErrorResponse, 'own']);
      });
    }

    it('takes a quota that was reset before it was made to be full', async () => {
      const { ask, getMany, sent, pass } = setUp();
      await ask('/api/items/0', 200, quota(1, 5));
      await pass(5000);
      getMany(12);
      expect(sent().length).toBe(10);
    });

    it('waits for a quota of other endpoints only once that is seen to be shared', async () => {
      const { ask, get, sent } = setUp();
      await ask('/api/a', 200, quota(1, 5));
      await ask('/api/b', 200, quota(0, 5));
      await ask('/api/x', 200, quota(0, 5, 3), { patience: 0 });
      get('/api/c');
      expect(sent()).toEqual([]);
    });

    it("does not wait on the guess that another endpoint's quota covers it", async () => {
      const { ask, get, sent } = setUp();
      await ask('/api/sign-in', 200, quota(0, 5));
      get();
      expect(sent().length).toBe(1);
    });

    it('is sent again after a wait that ends within its patience, with the body that it had', async () => {
      const { http, sent, pass } = setUp();
      const body = { text: 'first' };
      const seen = observe(http.post('/api/notes', body));
      body.text = 'second';
      answer(sent()[0], 429, retryAfter(10));
      await pass(9999);
      expect(sent()).toEqual([]);
      await pass(1);
      const [again] = sent();
      answer(again);
      expect([again.request.body, seen.values]).toEqual([{ text: 'first' }, ['body']]);
    });

    it('sits out one named wait, and no more', async () => {
      const { get, serve } = setUp();
      const seen = get();
      expect(await serve(8200, () => [429, retryAfter(4)])).toBe(2);
      expect(seen.error.status).toBe(429);
    });

    it('gets the error of a locked sign-in at once, and holds no other request', async () => {
      const { post, get, sent, serve, pass } = setUp();
      const seen = post('/api/sign-in');
      answer(sent()[0], 429, retryAfter(45), 'locked');
      expect(seen.error.error).toBe('locked');
      await pass(1000);
      get();
      post('/api/sign-in');
      expect(urlsOf(sent())).toEqual(['/api/items/1', '/api/sign-in']);
      expect(await serve(1000)).toBe(0);
    });

    it('is held by a wait of its own endpoint, and of the server once two have one', async () => {
      const { ask, get, sent, pass } = setUp();
      await ask('/api/a', 429, retryAfter(5));
      get('/api/a');
      await ask('/api/b', 429, retryAfter(8));
      get('/api/c');
      await pass(4997);
      expect(sent()).toEqual([]);
      await pass(1);
      expect(urlsOf(sent())).toEqual(['/api/a', '/api/a', '/api/c']);
    });

    for (const [method, status] of [
      ['post', 429],
      ['post', 503],
      ['get', 503],
    ]) {
      it(`gets a bare ${status} at once, as a ${method} that went alone`, async () => {
        const app = setUp();
        await app.ask('/api/other', 200);
        const seen = app[method]('/api/lone');
        answer(app.sent()[0], status);
        expect(seen.error.status).toBe(status);
        app.getMany(20);
        expect(await app.serve(1500)).toBe(20);
      });
    }

    it('is alone beside a long poll too', async () => {
      const { get, post, sent, pass } = setUp();
      get('/api/events');
      await pass(5000);
      const seen = post('/api/sms');
      answer(sent()[1], 429);
      await pass();
      expect(seen.error.status).toBe(429);
    });

    it('has one more try after a bare 429, if it only reads', async () => {
      const { get, serve } = setUp();
      const seen = get();
      expect(await serve(1200, () => [429])).toBe(2);
      expect(seen.error.status).toBe(429);
    });

    for (const status of [429, 503]) {
      it(`is sent again after a bare ${status} in a burst of which others were accepted`, async () => {
        const { getMany, serve, clock } = setUp();
        const seen = getMany(40);
        const used = [];
        const reply = () => {
          const second = Math.floor(clock.now() / 1000);
          used[second] = (used[second] ?? 0) + 1;
          return [used[second] > 10 ? status : 200];
        };
        expect(await serve(5000, reply)).toBeLessThan(100);
        expect(statusesOf(seen)).toEqual(times(40, () => 200));
      });
    }

    it('ends with the other writes of its batch, if none gets through within its patience', async () => {
      const { post, serve } = setUp();
      const seen = [post('/api/rows'), post('/api/rows')];
      await serve(9900, () => [429]);
      expect(statusesOf(seen)).toEqual([false, false]);
      await serve(300, () => [429]);
      expect(statusesOf(seen)).toEqual([429, 429]);
    });

    it('is not sent again after a 503, if it may have been applied', async () => {
      const { post, get, serve } = setUp();
      const seen = [post('/api/orders'), get()];
      const reply = ({ method }) => (method === 'POST' ? [503, retryAfter(1)] : [200]);
      expect(await serve(2000, reply)).toBe(2);
      expect(statusesOf(seen)).toEqual([503, 200]);
    });

    it('learns of an outage with no second try, if nothing is accepted', async () => {
      const { getMany, serve } = setUp();
      const seen = getMany(30);
      expect(await serve(100, () => [503])).toBe(30);
      expect(statusesOf(seen)).toEqual(times(30, () => 503));
    });

    it('learns within 3 s of a 503 that comes again when it is tried alone', async () => {
      const { get, serve } = setUp();
      const seen = [get('/api/health'), get()];
      await serve(1500, ({ url }) => [url === '/api/health' ? 503 : 200]);
      expect(statusesOf(seen)).toEqual([503, 200]);
    });

    it('waits out the Retry-After of an outage once', async () => {
      const { getMany, serve } = setUp();
      const seen = getMany(10);
      expect(await serve(1200, () => [503, retryAfter(1)])).toBe(11);
      expect(statusesOf(seen)).toEqual(times(10, () => 503));
    });

    it('shows the progress of a refusal only if that is the answer', async () => {
      const { http, sent, pass } = setUp();
      const seen = observe(http.get('/api/file', { observe: 'events', reportProgress: true }));
      const refuse = (seconds) => {
        const [request] = sent();
        request.event({
          type: HttpEventType.ResponseHeader,
          status: 429,
          statusText: `${seconds}`,
        });
        answer(request, 429, retryAfter(seconds));
      };
      refuse(1);
      await pass(1000);
      refuse(60);
      expect(seen.values.flatMap(({ statusText }) => statusText ?? [])).toEqual(['60']);
    });

    it('is not sent again once its caller has left', async () => {
      const { get, sent, serve } = setUp();
      const seen = get();
      answer(sent()[0], 429, retryAfter(1));
      seen.subscription.unsubscribe();
      expect(await serve(2000)).toBe(0);
    });

    it("has the route's patience, or its own", async () => {
      const { ask } = setUp({ patience: 2000 });
      const hasty = await ask('/api/a', 429, retryAfter(3));
      const calm = await ask('/api/a', 429, retryAfter(3), { patience: 2500 });
      await ask('/api/free', 200);
      const patient = await ask('/api/b', 429, retryAfter(3), { patience: 5000 });
      expect(statusesOf([hasty, calm, patient])).toEqual([429, 429, false]);
    });

    it('keeps to retry.retries', async () => {
      const { get, serve } = setUp({ retry: { retries: 1 } });
      const seen = get();
      expect(await serve(4000, () => [429, retryAfter(1)])).toBe(2);
      expect(seen.error.status).toBe(429);
    });

    it('logs one hint about background after several waits that were too long', async () => {
      const warn = spyOn(console, 'warn');
      const { ask } = setUp();
      for (const status of [429, 429, 200, 429, 429]) await ask('/api/a', status, retryAfter(45));
      expect(warn).not.toHaveBeenCalled();
      for (let i = 0; i < 3; i++) await ask('/api/a', 429, retryAfter(45));
      expect(warn.calls.allArgs()).toEqual([[jasmine.stringContaining('background: true')]]);
    });
  });
}
