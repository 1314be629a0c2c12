import { RateLimitError } from 'ngx-xqueue/http';
import { times } from '../testing/harness.spec-helper';
import { answer, setUpHttp } from './http.spec-helper';
import { LIMITERS } from './simulation/limiters.spec-helper';
import { burst } from './vendors.spec-helper';

const DATE = 'Sun, 06 Nov 2005 08:49:30 GMT';
const EPOCH = Date.parse(DATE) / 1000;
const dateIn = (seconds) => new Date((EPOCH + seconds) * 1000).toUTCString();
const items = (count) => times(count, (i) => `/items/${i}`);

const family = (prefix, limit, remaining, reset) => ({
  ...(limit && { [`${prefix}-Limit`]: `${limit}` }),
  [`${prefix}-Remaining`]: `${remaining}`,
  ...(reset && { [`${prefix}-Reset`]: `${reset}` }),
});

function setUp() {
  const app = setUpHttp();
  const ask = (url, headers, status = 200) => {
    app.get(url);
    answer(app.sent()[0], status, { Date: DATE, ...headers });
  };
  return { ...app, ask };
}

/** Answers a request, then makes six, and expects the first of them alone after `wait`. */
async function expectOneAfter(wait, headers) {
  const { ask, getMany, sent, clock } = setUp();
  ask('/api/0', headers);
  getMany(6);
  await clock.advance(wait - 1);
  const early = sent().length;
  await clock.advance(1);
  expect([early, sent().length]).toEqual([0, 1]);
}

function expectNoWait(headers, status = 200) {
  const { ask, getMany, sent } = setUp();
  ask('/api/0', headers, status);
  getMany(6);
  expect(sent().length).toBe(6);
}

describe('several quotas in one answer', () => {
  it("all bind: HubSpot's daily one and its unnamed one", async () => {
    const take = LIMITERS.fixed({ limit: 100, interval: 10_000 });
    let daily = 250_000;
    const { refused, succeeded } = await burst(items(150), (now) => {
      const { fits, remaining } = take(now);
      const headers = {
        'X-HubSpot-RateLimit-Max': 100,
        'X-HubSpot-RateLimit-Remaining': remaining,
        'X-HubSpot-RateLimit-Interval-Milliseconds': 10_000,
        'X-HubSpot-RateLimit-Daily': 250_000,
        'X-HubSpot-RateLimit-Daily-Remaining': --daily,
      };
      return { fits, headers };
    });
    expect([refused, succeeded]).toEqual([0, 150]);
  });

  for (const [app, gateway] of [
    ['X-RateLimit', 'RateLimit'],
    ['RateLimit', 'X-RateLimit'],
  ]) {
    for (const statesLimit of [true, false]) {
      it(`all bind: an app's ${app} behind a gateway, limits stated: ${statesLimit}`, async () => {
        const take = LIMITERS.fixed({ limit: 10, interval: 5000 });
        let left = 1000;
        const { refused, succeeded, time } = await burst(items(30), (now) => {
          const { fits, remaining, moreIn } = take(now);
          const headers = {
            ...family(app, statesLimit && 10, remaining, Math.ceil(moreIn / 1000)),
            ...family(gateway, statesLimit && 1000, --left, 60),
          };
          return { fits, headers };
        });
        expect([refused, succeeded]).toEqual([0, 30]);
        expect(time).toBeLessThan(12_000);
      });
    }
  }

  it('all bind where only their resets differ', () =>
    expectOneAfter(30_000, {
      ...family('RateLimit', 5, 0, 1),
      ...family('X-RateLimit', 5, 0, 30),
    }));

  it('are one where they agree, with the more exact reset', () =>
    expectOneAfter(7000, {
      ...family('RateLimit', 5, 0, 7),
      ...family('X-RateLimit', 5, 0, EPOCH + 8),
    }));
});

describe('a bucket that gains at each whole second', () => {
  for (const [capacity, rate, tokens, count] of [
    [20, 10, 1, 100],
    [25, 7, 1, 100],
    [60, 1, 10, 12],
    [20, 5, 3, 30],
  ]) {
    it(`refuses nothing: ${capacity}, gaining ${rate}, and ${tokens} a request`, async () => {
      for (const phase of [0, 300, 970]) {
        let [level, second] = [capacity, 0];
        const { refused, succeeded, time } = await burst(items(count), (now) => {
          const current = Math.floor((now + phase) / 1000);
          level = Math.min(capacity, level + (current - second) * rate);
          second = current;
          const fits = level >= tokens;
          if (fits) level -= tokens;
          const headers = {
            'X-RateLimit-Remaining': level,
            'X-RateLimit-Replenish-Rate': rate,
            'X-RateLimit-Burst-Capacity': capacity,
            'X-RateLimit-Requested-Tokens': tokens,
          };
          return { fits, headers };
        });
        expect([refused, succeeded]).toEqual([0, count]);
        expect(time).toBeLessThan(1.25 * ((count * tokens - capacity) / rate) * 1000 + 1000);
      }
    });
  }
});

describe('a quota with no reset', () => {
  for (const RateLimit of ['"api";r=0', 'limit=5, remaining=0']) {
    it(`lets one request try after a second: ${RateLimit}`, () =>
      expectOneAfter(1000, { RateLimit }));
  }

  it('takes the reset that another format gives', () =>
    expectOneAfter(7000, { RateLimit: '"api";r=0', ...family('X-RateLimit', 5, 0, 7) }));

  for (const [limit, remaining] of [
    ['100;w=7', '0;w=7'],
    ['100', '0; w=7'],
    ['100;window=7', '0'],
    ['100, 900;w=60, 100;w=7', '0'],
  ]) {
    it(`waits for the window in "${limit}" and "${remaining}"`, () =>
      expectOneAfter(7000, family('RateLimit', limit, remaining)));
  }

  it("fails requests at once if its window is hours long, as Docker Hub's is", () => {
    const { ask, get, limits } = setUp();
    ask('/api/0', family('RateLimit', '100;w=21600', '0;w=21600'));
    const { error } = get('/api/1');
    expect([error, limits.remaining()]).toEqual([jasmine.any(RateLimitError), 0]);
    expect((error.retryAt - Date.now()) / 3_600_000).toBeCloseTo(6, 1);
  });
});

describe('a partition key', () => {
  const formats = {
    RateLimit: (left, key) => ({ RateLimit: `"api";r=${left};t=10;pk=:${key}:` }),
    'RateLimit-Policy': (left, key) => ({
      RateLimit: `"api";r=${left};t=10`,
      'RateLimit-Policy': `"api";q=10;pk=:${key}:`,
    }),
  };
  for (const [name, format] of Object.entries(formats)) {
    for (const [key, count] of [
      ['YQ==', 1],
      ['Yg==', 0],
    ]) {
      it(`in ${name} names ${count ? 'another' : 'the same'} counter`, () => {
        const { ask, get, sent } = setUp();
        ask('/api/orders', format(9, 'Yg=='));
        ask('/api/search', format(0, key));
        get('/api/orders');
        expect(sent().length).toBe(count);
      });
    }
  }
});

describe('a comma in a figure', () => {
  for (const [headers, left] of [
    [{ 'x-ms-ratelimit-time-remaining-xrm-requests': '1,199.91' }, 1199],
    [family('X-RateLimit', '2,000,000', '1,234,567', 60), 1_234_567],
    [family('X-RateLimit', '', '2,500, 1,200'), 1200],
    [family('X-RateLimit', '', '5, 100'), 5],
    [family('X-RateLimit', '', '0,100'), 0],
    [family('X-RateLimit', '10,200', '5,100', '7,60'), 5],
  ]) {
    it(`leaves ${left} of ${Object.values(headers).join(' | ')}`, () => {
      const { ask, limits } = setUp();
      ask('/api/0', headers);
      expect(limits.remaining()).toBe(left);
    });
  }
});

describe('Retry-After on a success', () => {
  it("wins over a spent quota's reset, as Azure DevOps means it", () =>
    expectOneAfter(5000, {
      ...family('X-RateLimit', 200, 0, EPOCH + 300),
      'X-RateLimit-Resource': 'Core',
      'X-RateLimit-Delay': '0.5',
      'Retry-After': '5',
    }));

  it('is a pause by itself', () => expectOneAfter(5000, { 'Retry-After': '5' }));

  it('slows nothing while a quota has room', () =>
    expectNoWait({ ...family('X-RateLimit', 10, 9, EPOCH + 30), 'Retry-After': '30' }));

  it('does not bring forward a reset that it rounds down', () =>
    expectOneAfter(7000, { ...family('X-RateLimit', 10, 0, EPOCH + 7), 'Retry-After': '6' }));

  it('slows nothing on a 202', () => expectNoWait({ 'Retry-After': '5' }, 202));

  it('slows nothing by itself beyond maxHold', () => expectNoWait({ 'Retry-After': '3600' }));
});

describe('an answer that comes again with its old Date', () => {
  for (const [headers, isFromCache] of [
    [{ Expires: dateIn(3600) }, true],
    [{ 'Last-Modified': dateIn(-30 * 86_400) }, true],
    [{ 'Cache-Control': 'Max-Age="3600"' }, true],
    [{ 'Last-Modified': dateIn(-30 * 86_400), 'Cache-Control': 'no-cache' }, false],
    [{ 'Last-Modified': dateIn(-30 * 86_400), Expires: '-1' }, false],
    [{ Expires: dateIn(3600), 'Cache-Control': 'max-age=0' }, false],
  ]) {
    it(`is ${isFromCache ? "the cache's" : 'news'} with ${JSON.stringify(headers)}`, async () => {
      const { ask, get, sent, clock } = setUp();
      const spent = { ...family('X-RateLimit', 10, 0, 30), ...headers };
      ask('/api/items/1', spent);
      await clock.advance(120_000);
      ask('/api/items/1', spent);
      get('/api/items/2');
      expect(sent().length).toBe(isFromCache ? 1 : 0);
    });
  }
});
