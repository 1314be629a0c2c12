import { RateLimitError, xQueueContext } from 'ngx-xqueue/http';
import { observe, times } from '../testing/harness.spec-helper';
import { quota, retryAfter, statusesOf } from './auto/auto.spec-helper';
import { answer, setUpHttp, urlsOf } from './http.spec-helper';

/** An app whose route takes every request. `serve` answers all that come, every 50 ms. */
function setUp(route = {}) {
  const app = setUpHttp({ routes: [{ queue: 'api', adaptive: true, ...route }] });
  const ask = (url, status, headers = {}, options = undefined) => {
    const seen = app.get(url, options);
    answer(app.sent()[0], status, headers);
    return seen;
  };
  async function serve(milliseconds, reply = () => [200]) {
    let count = 0;
    for (const end = app.clock.now() + milliseconds; app.clock.now() < end;) {
      const requests = app.sent();
      count += requests.length;
      for (const each of requests) answer(each, ...reply(each.request));
      await app.clock.advance(50);
    }
    return count;
  }
  return { ...app, ask, serve };
}

describe('stray refusals', () => {
  it('teach no pace to a later page', async () => {
    const { ask, get, getMany, serve } = setUp();
    for (let poll = 1; poll <= 9; poll++) {
      if (poll % 3) get('/api/poll');
      else ask('/api/poll', 429);
      await serve(10_000);
    }
    const page = getMany(12);
    await serve(100);
    expect(statusesOf(page)).toEqual(times(12, () => 200));
  });

  it('hold no other endpoint', () => {
    const { ask, getMany, sent } = setUp();
    ask('/api/search', 429);
    getMany(6);
    expect(sent().length).toBe(6);
  });
});

describe('a server that says not to retry', () => {
  for (const [status, name] of [
    [429, 'x-should-retry'],
    [502, 'Stripe-Should-Retry'],
  ]) {
    it(`is obeyed: ${status} with ${name}`, async () => {
      const { get, serve } = setUp({ retry: { transient: true } });
      const seen = get();
      expect(await serve(3000, () => [status, { [name]: 'false' }])).toBe(1);
      expect(seen.error.status).toBe(status);
    });
  }
});

for (const adaptive of [false, true]) {
  describe(`with retry.transient and adaptive ${adaptive}, an outage`, () => {
    const route = { adaptive, retry: { transient: true } };

    for (const status of [502, 0]) {
      it(`with status ${status} gets few more requests than calls, and every call ends`, async () => {
        const { getMany, serve } = setUp(route);
        const seen = getMany(200);
        expect(await serve(15_000, () => [status])).toBeLessThan(215);
        expect(seen.map(({ error }) => error?.status)).toEqual(times(200, () => status));
      });
    }

    it('in which requests hang ends each with its TimeoutError', async () => {
      const { getMany, clock } = setUpHttp({ queue: { timeout: 100 }, route });
      const seen = getMany(20);
      await clock.advance(20_000);
      expect(seen.map(({ error }) => error?.name)).toEqual(times(20, () => 'TimeoutError'));
    });

    it('that is short fails no call', async () => {
      const { getMany, serve } = setUp(route);
      const seen = getMany(200);
      await serve(2000, () => [502]);
      await serve(8000);
      expect(statusesOf(seen)).toEqual(times(200, () => 200));
    });

    it('leaves a later call its retries', async () => {
      const { getMany, ask, serve, clock } = setUp(route);
      getMany(20);
      await serve(15_000, () => [502]);
      await clock.advance(60_000);
      const seen = ask('/api/later', 502);
      await serve(1000);
      expect(seen.values).toEqual(['body']);
    });
  });
}

describe('a quota that was spent with one token', () => {
  const as = (token) => ({ headers: { Authorization: `Bearer ${token}` } });

  for (const reset of [30, 3600]) {
    it(`does not hold another token for ${reset} s, and still holds the first`, () => {
      const { ask, get, sent } = setUp();
      for (const left of [1, 0]) ask('/api/me', 200, quota(left, reset, 2), as('a'));
      const seen = [1, 0].map((left) => ask('/api/me', 200, quota(left, reset, 2), as('b')));
      for (const token of ['a', 'b']) get('/api/me', as(token));
      expect([statusesOf(seen), sent()]).toEqual([[200, 200], []]);
    });
  }

  it("does not make another token's background request sit out a long wait", async () => {
    const { ask, get, sent, clock } = setUp();
    ask('/api/me', 429, retryAfter(3000), as('a'));
    await clock.advance(55_000);
    get('/api/me', { ...as('b'), context: xQueueContext({ background: true }) });
    expect(sent().length).toBe(1);
  });

  it('holds a refreshed token for a short while', () => {
    const { ask, get, sent } = setUp();
    ask('/api/me', 200, quota(0, 5), as('a'));
    get('/api/me', as('b'));
    expect(sent()).toEqual([]);
  });
});

describe('after the machine has slept for an hour', () => {
  const sleep = () => spyOn(Date, 'now').and.returnValue(new Date().getTime() + 3_600_000);

  it('a hold is over', async () => {
    const { ask, sent, clock } = setUp();
    ask('/api/a', 429, retryAfter(55));
    await clock.advance(4000);
    sleep();
    await clock.advance(1000);
    expect(urlsOf(sent())).toEqual(['/api/a']);
  });

  it('a spent quota is over', () => {
    const { ask, get, sent } = setUp();
    ask('/api/a', 200, quota(0, 900));
    expect(get('/api/a').error).toBeInstanceOf(RateLimitError);
    sleep();
    get('/api/a');
    expect(sent().length).toBe(1);
  });

  it('a wait of two hours is not', () => {
    const { ask, http } = setUp({ maxHold: 5_400_000 });
    ask('/api/a', 429, retryAfter(7200));
    sleep();
    expect(observe(http.get('/api/a')).error).toBeInstanceOf(RateLimitError);
  });
});

describe('injectServerLimits', () => {
  for (const [name, route] of Object.entries({ adaptive: {}, plain: { adaptive: false } })) {
    it(`is throttled without a blink while a backlog drains, on a ${name} route`, async () => {
      const { ask, getMany, serve, clock, limits } = setUp(route);
      const used = [];
      const reply = () => {
        const window = Math.floor(clock.now() / 2000);
        used[window] = (used[window] ?? 0) + 1;
        return [200, quota(10 - used[window], Math.ceil(2 * (window + 1) - clock.now() / 1000))];
      };
      ask('/api/0', ...reply());
      const shown = [limits.isThrottled()];
      getMany(69);
      while (clock.now() < 16_000) {
        await serve(50, reply);
        if (shown.at(-1) !== limits.isThrottled()) shown.push(limits.isThrottled());
      }
      expect(shown).toEqual([false, true, false]);
    });
  }
});

describe('thousands of slugs at once', () => {
  const slug = (i) => [...`${i}`].map((digit) => 'abcdefghij'[digit]).join('');

  it('are one endpoint, which leaves out the endpoints of another shape', () => {
    const { get, sent } = setUp({ adaptive: false });
    times(2000, (i) => get(`/api/posts/${slug(i)}/likes`));
    answer(sent().at(-1), 200, quota(0, 900));
    expect(get('/api/posts/new/likes').error).toBeInstanceOf(RateLimitError);
    expect(get('/api/search').error).toBeUndefined();
  });
});
