import { RateLimitError, xQueueContext } from 'ngx-xqueue/http';
import { times } from '../testing/harness.spec-helper';
import { answer, setUpHttp, urlsOf } from './http.spec-helper';
import { simulate } from './simulation/simulate.spec-helper';

const quota = (remaining, reset, limit = undefined) => ({
  ...(limit && { 'X-RateLimit-Limit': `${limit}` }),
  'X-RateLimit-Remaining': `${remaining}`,
  'X-RateLimit-Reset': `${reset}`,
});

/** `setUpHttp`, with `ask`: one request that is sent at once, and its answer. */
function setUp(options = undefined) {
  const app = setUpHttp(options);
  const ask = (url, headers, status = 200, options = undefined) => {
    const seen = app.get(url, options);
    answer(app.sent()[0], status, headers);
    return seen;
  };
  return { ...app, ask };
}

describe('a quota', () => {
  it('is named as the reason to wait when it is spent, and the reserve until then', () => {
    const { ask, get, queue } = setUp({ queue: { reserve: { share: 0.2 } } });
    const reasons = () => queue.inspect().map(({ waitingFor }) => waitingFor);
    ask('/api/items', quota(2, 30, 10));
    get('/api/items');
    expect(reasons()).toEqual(['reserve']);
    queue.clear();
    ask('/api/items', quota(0, 30, 10), 200, { context: xQueueContext({ priority: 1 }) });
    get('/api/items');
    expect(reasons()).toEqual(['server']);
  });

  for (const limit of [3, undefined]) {
    it(`of a login closes only the login, ${limit ? 'with' : 'without'} a stated limit`, () => {
      const { ask, get, sent } = setUp();
      ask('/api/items', quota(999, 60, limit && 1000));
      for (const left of [2, 1, 0]) ask('/api/login', quota(left, 900, limit));
      get('/api/items');
      expect([get('/api/login').error, urlsOf(sent())]).toEqual([
        jasmine.any(RateLimitError),
        ['/api/items'],
      ]);
    });
  }

  it('that one endpoint has spent for long lets one request to another find out', () => {
    const { ask, get, sent } = setUp();
    for (const left of [2, 1, 0]) ask('/api/login', quota(left, 900, 3));
    const seen = [get('/api/items'), get('/api/items'), get('/api/users')];
    const [probe, ...others] = sent();
    answer(probe, 200, quota(999, 60, 1000));
    expect([others.length, sent().length, seen.filter(({ error }) => error)]).toEqual([0, 2, []]);
  });

  it('that one endpoint has spent for a moment keeps an unseen one waiting', async () => {
    const { ask, get, sent, clock } = setUp();
    ask('/api/a', quota(0, 10));
    get('/api/b');
    await clock.advance(9999);
    expect(sent().length).toBe(0);
    await clock.advance(1);
    expect(sent().length).toBe(1);
  });

  it('that several endpoints share binds an unseen one, and fails it if the wait is too long', () => {
    const { ask, get, sent } = setUp();
    ask('/api/a', quota(2, 3000));
    ask('/api/b', quota(1, 3000));
    const [, second] = [get('/api/c'), get('/api/d')];
    const [last, ...others] = sent();
    answer(last, 200, quota(0, 3000));
    expect([others, second.error, get('/api/a').error]).toEqual([
      [],
      jasmine.any(RateLimitError),
      jasmine.any(RateLimitError),
    ]);
  });

  it("is not raised by another endpoint's", () => {
    const { ask, get, sent } = setUp();
    ask('/api/y', quota(1, 3));
    ask('/api/x', quota(999, 60));
    times(3, () => get('/api/y'));
    times(3, () => get('/api/x'));
    expect(urlsOf(sent())).toEqual(['/api/y', '/api/x', '/api/x', '/api/x']);
  });

  it('binds no endpoint that answers without it', () => {
    const { ask, get, sent } = setUp();
    ask('/api/free', {});
    ask('/api/a', quota(0, 5));
    get('/api/free');
    expect(sent().length).toBe(1);
  });

  it('that a refusal shows to be spent holds only its own endpoints', async () => {
    const { ask, get, sent, clock } = setUp();
    ask('/api/x', quota(999, 60, 1000));
    ask('/api/y', { ...quota(0, 3, 2), 'Retry-After': '3' }, 429);
    get('/api/x');
    expect(urlsOf(sent())).toEqual(['/api/x']);
    await clock.advance(3000);
    expect(urlsOf(sent())).toEqual(['/api/y']);
  });

  it('covers a path whatever its ids, or what `endpoint` names', () => {
    const endpoint = ({ params }) => params.get('action');
    const { ask, get, sent, queue } = setUp({
      routes: [{ match: '/rpc', queue: 'api', endpoint }],
    });
    ask('/api/v1/users/7', quota(0, 900));
    const ids = ['8', 'cus_9s6XKzkN', 'f47ac10b-58cc-4372-a567-0e02b2c3d479'];
    expect(ids.map((id) => get(`/api/v1/users/${id}?a=1`).error?.name)).toEqual(
      ids.map(() => 'RateLimitError'),
    );
    ask('/api/v2/users/7', {});
    get('/rpc', { params: { action: 'login' } });
    answer(sent()[0], 200, quota(0, 900, 1));
    expect(get('/rpc/2', { params: { action: 'login' } }).error).toBeInstanceOf(RateLimitError);
    get('/rpc?secret=1', { params: { action: 'list' } });
    expect(queue.inspect().map(({ label }) => label)).toEqual(['GET /rpc']);
  });

  it('leaves its reserve to urgent requests', () => {
    const { ask, get, getMany, sent } = setUp({ queue: { reserve: { share: 0.2 } } });
    ask('/api/0', quota(5, 60, 10));
    getMany(9);
    expect(sent().length).toBe(3);
    get('/api/99', { context: xQueueContext({ priority: 1 }) });
    expect(urlsOf(sent())).toEqual(['/api/99']);
  });

  it('of requests is charged 1, whatever the cost', async () => {
    for (const format of ['draft8', 'draft6']) {
      const server = { kind: 'fixed', limit: 30, interval: 60_000, format };
      const run = { seed: 1, server, count: 20, queue: { concurrency: 6 }, route: { cost: 500 } };
      const { failed, time } = await simulate(run);
      expect([failed, time < 1000]).toEqual([0, true]);
    }
    const { ask } = setUp({ route: { cost: 500, background: false } });
    const seen = times(20, (i) => ask('/api', { RateLimit: `"a";r=${29 - i};t=60` }));
    expect(seen.every(({ isComplete }) => isComplete)).toBe(true);
  });

  it('that falls by the cost is charged the cost', () => {
    const { ask, get, sent } = setUp({ route: { cost: 4 } });
    for (const left of [7, 3]) ask('/api', quota(left, 60));
    get();
    expect(sent()).toEqual([]);
  });

  for (const format of ['openAi', 'anthropic', 'twitch']) {
    it(`is used as it refills, where the reset is when it is full: ${format}`, async () => {
      const server = { kind: 'bucket', limit: 60, interval: 60_000, burst: 60, format };
      const { refused, time } = await simulate({
        seed: 1,
        server,
        count: 65,
        route: { adaptive: true },
      });
      expect([refused, Math.round(time / 1000) <= 6]).toEqual([0, true]);
    });
  }

  it('that is configured too is waited out, however long', async () => {
    const server = { kind: 'fixed', limit: 60, interval: 300_000, format: 'draft7' };
    const queue = { rateLimit: { limit: 60, interval: 300_000 } };
    for (const rival of [0, 20_000]) {
      expect((await simulate({ seed: 1, server, count: 200, queue, rival })).failures).toEqual([]);
    }
  });

  it('fails nothing for a wait that the configured limit makes anyway', async () => {
    const { ask, get, sent, clock } = setUp({
      queue: { rateLimit: { limit: 1, interval: 300_000 } },
    });
    const refused = ask('/api', { 'Retry-After': '250' }, 429);
    const behind = get();
    await clock.advance(300_000);
    answer(sent()[0]);
    expect([refused.values, behind.error]).toEqual([['body'], undefined]);
  });

  it("fails nothing on the word of the user's clock", async () => {
    for (const interval of [1000, 60_000]) {
      const server = { kind: 'fixed', limit: 20, interval, format: 'epoch', hidesDate: true };
      const run = { seed: 1, server, count: 100, queue: { concurrency: 6 }, clockError: -120_000 };
      expect((await simulate(run)).failures).toEqual([]);
    }
  });
});

describe('headers', () => {
  const DATE = 'Sun, 06 Nov 2005 08:49:53 GMT';

  /** Answers a request, and gives the wait before the next is sent. */
  async function waitAfter(status, headers) {
    const { get, sent, clock, queue } = setUpHttp();
    let startedAt;
    get();
    queue.queue.once('active', () => (startedAt = clock.now()));
    answer(sent()[0], status, { Date: DATE, ...headers });
    get();
    await clock.advance(70_000);
    return Math.round(startedAt);
  }

  const formats = {
    'a named throttler': [
      200,
      { 'X-RateLimit-Remaining-long': '0', 'X-RateLimit-Reset-long': '7' },
    ],
    "a named throttler's refusal": [429, { 'Retry-After-long': '7' }],
    'a gateway and an app': [200, quota('50, 0', '60, 7')],
    Anthropic: [
      200,
      {
        'anthropic-ratelimit-input-tokens-limit': '2',
        'anthropic-ratelimit-input-tokens-remaining': '0',
        'anthropic-ratelimit-input-tokens-reset': '2005-11-06T08:50:07Z',
      },
    ],
    Azure: [503, { 'retry-after-ms': '7000', 'retry-after': '8' }],
    'Azure with a prefix': [429, { 'x-ms-retry-after-ms': '7000' }],
    Bucket4j: [429, { 'X-Rate-Limit-Retry-After-Seconds': '7' }],
    "GitHub's secondary limit": [403, { ...quota(4000, 1131270000), 'Retry-After': '7' }],
    'Atlassian Data Center': [
      200,
      { 'X-RateLimit-Remaining': '0', 'X-RateLimit-Interval-Seconds': '7' },
    ],
    HubSpot: [
      200,
      { 'X-HubSpot-RateLimit-Remaining': '0', 'X-HubSpot-RateLimit-Interval-Milliseconds': '7000' },
    ],
    Kong: [200, { 'X-RateLimit-Remaining-Minute': '0', 'X-RateLimit-Limit-Minute': '9' }],
    'Spring Cloud Gateway': [
      200,
      {
        'X-RateLimit-Remaining': '0',
        'X-RateLimit-Burst-Capacity': '5',
        'X-RateLimit-Replenish-Rate': '0.142857',
      },
    ],
  };
  for (const [name, [status, headers]] of Object.entries(formats)) {
    it(`are read: ${name}`, async () => expect(await waitAfter(status, headers)).toBe(7000));
  }

  it('with no reset, as Laravel sends them, let one request try after a second', async () =>
    expect(await waitAfter(200, { 'X-RateLimit-Remaining': '0' })).toBe(1000));

  it('make no refusal of a 403 whose Retry-After only repeats the reset', () => {
    const { ask } = setUp();
    const headers = { ...quota(9, Date.parse(DATE) / 1000 + 7), Date: DATE, 'Retry-After': '7' };
    expect(ask('/api', headers, 403).error.status).toBe(403);
  });
});

describe('a route without match', () => {
  const routes = [{ queue: 'api' }];

  it('takes every request, and holds only the origin that refused', async () => {
    const { ask, get, sent, clock, queue, limits } = setUp({ routes });
    ask('https://a.test/x', { 'Retry-After': '5' }, 429);
    for (const url of ['https://A.test:443/y', 'https://b.test/x', '/x', 'data:,x']) get(url);
    expect(urlsOf(sent())).toEqual(['https://b.test/x', '/x', 'data:,x']);
    expect(queue.inspect().map(({ waitingFor }) => waitingFor)).toContain('server');
    expect(limits.heldUntil()).toBeDefined();
    await clock.advance(5000);
    expect(urlsOf(sent())).toEqual(['https://a.test/x']);
  });

  it('fails only the requests of an origin whose wait is too long', () => {
    const { ask, get } = setUp({ routes });
    ask('https://a.test/x', { 'Retry-After': '3600' }, 429);
    expect([get('https://a.test/y').error?.name, get('https://b.test/y').error]).toEqual([
      'RateLimitError',
      undefined,
    ]);
  });

  it('remembers a bounded number of endpoints, and keeps a hold', () => {
    const { ask, get } = setUp({ routes });
    ask('/login', quota(0, 900, 3));
    const name = (i) => [...`${i}`].map((digit) => 'abcdefghij'[digit]).join('');
    times(1100, (i) => ask(`/${name(i)}`, {}));
    expect(get('/login').error).toBeInstanceOf(RateLimitError);
  });
});

describe('adaptive', () => {
  const route = { adaptive: true };

  it('sends six requests at first, and more as answers come', () => {
    const { getMany, sent } = setUp({ route });
    getMany(50);
    const first = sent();
    first.forEach((request) => answer(request));
    expect([first.length, sent().length > 6]).toEqual([6, true]);
  });

  it('adds no pacing to a configured limit, or to a reported quota', () => {
    const { getMany, get, sent } = setUp({
      route,
      queue: { rateLimit: { limit: 20, interval: 1000 } },
      routes: [{ match: '/other', adaptive: true }],
    });
    getMany(30);
    expect(sent().length).toBe(20);
    times(30, () => get('/other'));
    answer(sent()[0], 200, quota(24, 60));
    // Five are in flight, and a tenth is left to others.
    expect(sent().length).toBe(16);
  });

  it('is not slowed by long polls', async () => {
    const { getMany, get, sent, clock } = setUp({ route });
    times(6, () => get('/api/poll'));
    sent();
    await clock.advance(1000);
    getMany(6);
    expect(sent().length).toBe(6);
  });

  it('gets two requests through a server that silently takes one a minute', async () => {
    const server = { kind: 'fixed', limit: 1, interval: 60_000 };
    const { failed, time } = await simulate({ seed: 1, server, count: 2, route });
    expect([failed, time < 61_000]).toEqual([0, true]);
  });

  it('keeps to retry.retries where that is given', async () => {
    const server = { kind: 'down', status: 503 };
    const run = { seed: 1, server, count: 1, route: { ...route, retry: { retries: 2 } } };
    expect(await simulate(run)).toEqual(jasmine.objectContaining({ refused: 3, failures: [503] }));
  });

  it('lets other endpoints go on while one is down', async () => {
    const servers = { a: { kind: 'down', status: 503 }, b: { kind: 'none' } };
    const { failures, timeOf } = await simulate({
      seed: 1,
      server: (path) => servers[path[1]],
      pathOf: (i) => (i % 30 ? '/b' : '/a'),
      route,
    });
    expect(failures).toEqual(times(10, () => 503));
    expect(timeOf.b).toBeLessThan(10_000);
    expect(timeOf.a).toBeLessThan(180_000);
  });

  it('is at full speed again soon after an outage', async () => {
    const { ask, get, getMany, sent, clock } = setUp({ route });
    ask('/api/0', {});
    const seen = get('/api/1');
    for (let time = 0; time < 20_000; time += 500) {
      sent().forEach((request) => answer(request, 503));
      await clock.advance(500);
    }
    await clock.advance(15_000);
    sent().forEach((request) => answer(request));
    const startedAt = clock.now();
    const all = getMany(100);
    while (!all.every(({ isComplete }) => isComplete)) {
      await clock.advance(30);
      sent().forEach((request) => answer(request));
    }
    expect([seen.error, clock.now() - startedAt < 3000]).toEqual([undefined, true]);
  });
});
