import { TestBed } from '@angular/core/testing';
import fc from 'fast-check';
import { RateLimitError } from 'ngx-xqueue/http';
import { answer, setUpHttp } from './http.spec-helper';

/** The server's clock, which is years from the user's. */
const DATE = 'Sun, 06 Nov 2005 08:49:30 GMT';
const EPOCH = Date.parse(DATE) / 1000;

/** Answers a request, and gives the wait before the next is sent. */
async function waitAfter(status, headers, options = {}, { isAlone = false } = {}) {
  const { get, sent, clock, queue } = setUpHttp(options);
  let startedAt;
  get();
  const [request] = sent();
  queue.queue.once('active', () => (startedAt = clock.now()));
  answer(request, status, { Date: DATE, ...headers });
  if (!isAlone) get();
  await clock.advance(70_000);
  return startedAt;
}

describe('Retry-After', () => {
  beforeEach(() => spyOn(Math, 'random').and.returnValue(0));

  for (const value of [
    '7',
    '7.0',
    ' 7 ',
    '7, 3',
    'Sun, 06 Nov 2005 08:49:37 GMT',
    'Sunday, 06-Nov-05 08:49:37 GMT',
    'Sun Nov  6 08:49:37 2005',
    '2005-11-06T09:49:37+01:00',
    `${EPOCH + 7}`,
    '7s',
  ]) {
    it(`is obeyed as "${value}"`, async () =>
      expect(await waitAfter(429, { 'Retry-After': value })).toBe(7000));
  }

  for (const value of [
    '',
    'soon',
    '0',
    '-1',
    '1e3',
    '0x10',
    'Infinity',
    '99999999',
    '9'.repeat(400),
    'Sun, 06 Nov 2005 08:49:00 GMT',
    'Sun, 06 Nov 2005 99:99:99 GMT',
    `${'0'.repeat(9000)}7`,
  ]) {
    it(`gives way to a backoff as "${value.slice(0, 30)}"`, async () =>
      expect(await waitAfter(429, { 'Retry-After': value }, {}, { isAlone: true })).toBe(1000));
  }

  it("is compared with the user's clock when Date is hidden", async () => {
    spyOn(Date, 'now').and.returnValue((EPOCH + 2) * 1000);
    expect(await waitAfter(429, { Date: '', 'Retry-After': 'Sun, 06 Nov 2005 08:49:37 GMT' })).toBe(
      5000,
    );
  });

  it('wins over the reset of a quota', async () => {
    expect(await waitAfter(429, { 'Retry-After': '2', RateLimit: '"a";r=0;t=30' })).toBe(2000);
  });
});

describe('quota headers', () => {
  const formats = {
    'draft 6': { 'RateLimit-Remaining': '0', 'RateLimit-Reset': '7' },
    'draft 7': { RateLimit: 'limit=20, remaining=0, reset=7' },
    'draft 8': { RateLimit: '"a, \\"b\\"; c"; r=0; t=7; pk=:YQ==:' },
    'draft 8 with several policies': {
      RateLimit: ['"day";r=90;t=50', '"burst";r=0;t=7, "bytes";r=0;t=30'],
      'RateLimit-Policy': '"bytes";q=9;qu="content-bytes"',
    },
    'draft 8 with only a window': { RateLimit: '"a";r=0', 'RateLimit-Policy': '"a";q=5;w=7' },
    GitHub: {
      'x-ratelimit-remaining': '0',
      'x-ratelimit-reset': `${EPOCH + 7}`,
      'x-ratelimit-resource': 'core',
    },
    Discord: {
      'X-RateLimit-Remaining': '0',
      'X-RateLimit-Reset': `${EPOCH + 9}.5`,
      'X-RateLimit-Reset-After': '7.000',
    },
    X: { 'x-rate-limit-remaining': '0', 'x-rate-limit-reset': `${EPOCH + 7}` },
    Jira: { 'X-RateLimit-Remaining': '0', 'X-RateLimit-Reset': '2005-11-06T08:49:37Z' },
    'epoch milliseconds': { 'X-RateLimit-Remaining': '0', 'X-RateLimit-Reset': `${EPOCH + 7}000` },
    OpenAI: {
      'x-ratelimit-remaining-requests': '5',
      'x-ratelimit-reset-requests': '6m0s',
      'x-ratelimit-remaining-tokens': '0',
      'x-ratelimit-reset-tokens': '0m6.5s500ms',
    },
  };
  for (const [name, headers] of Object.entries(formats)) {
    it(`are read: ${name}`, async () => expect(await waitAfter(200, headers)).toBe(7000));
  }

  for (const headers of [
    { RateLimit: '"a";r=0;t=' },
    { RateLimit: '"a";r=-1;t=7' },
    { RateLimit: '"a";r="0";t=7' },
    { RateLimit: '"a";r=0;t=99999999' },
    { RateLimit: `"${'a'.repeat(9000)}";r=0;t=7` },
    { RateLimit: '"a";r=0;t=7', Age: '20' },
    { 'RateLimit-Remaining': '', 'RateLimit-Reset': '7' },
    { 'x-ratelimit-remaining-tokens': '-1', 'x-ratelimit-reset-tokens': '7s' },
  ]) {
    it(`are ignored: ${JSON.stringify(headers).slice(0, 80)}`, async () =>
      expect(await waitAfter(200, headers)).toBe(0));
  }

  it('are read by readQuota in any other format', async () => {
    const readQuota = ({ body }) => ({ remaining: 0, resetIn: body.length * 100 });
    expect(await waitAfter(200, {}, { route: { readQuota } })).toBe(400);
  });

  it('never loosen a configured limit', async () => {
    const queue = { rateLimit: { limit: 1, interval: 5000 } };
    expect(await waitAfter(200, { RateLimit: '"a";r=99;t=1' }, { queue })).toBe(5000);
  });

  it('are waited out when rounding takes a minute to 61 s', async () => {
    expect(
      await waitAfter(200, { 'X-RateLimit-Remaining': '0', 'X-RateLimit-Reset': `${EPOCH + 61}` }),
    ).toBe(61_000);
  });

  it('fail requests at once when the reset is beyond maxHold', () => {
    const { get, sent } = setUpHttp();
    const first = get();
    answer(sent()[0], 200, { RateLimit: '"a";r=0;t=3000' });
    expect([first.values, get().error]).toEqual([['body'], jasmine.any(RateLimitError)]);
  });

  it('allow for requests in flight, answers out of order and answers without them', async () => {
    const { getMany, sent, limits, clock } = setUpHttp({ route: { background: false } });
    const left = (count) => ({ RateLimit: `"a";r=${count};t=5` });
    getMany(3);
    const [a, b, c] = sent();
    expect(limits.remaining()).toBeUndefined();
    answer(c, 200, left(4));
    expect(limits.remaining()).toBe(2);
    answer(a, 200, left(6));
    answer(b, 200, left(5));
    expect(limits.remaining()).toBe(4);
    getMany(9);
    const four = sent();
    four.forEach((request) => answer(request));
    expect([four.length, sent().length, limits.remaining()]).toEqual([4, 0, 0]);
    await clock.advance(5000);
    const probes = sent();
    answer(probes[0], 200, left(3));
    expect([probes.length, sent().length]).toEqual([1, 3]);
  });

  it("are not raised or renewed by an answer that may be from the browser's cache", async () => {
    const { get, sent, limits, clock } = setUpHttp();
    const ask = (RateLimit, more = {}) => (
      get(),
      answer(sent()[0], 200, { RateLimit, Date: DATE, ...more })
    );
    const cacheable = { 'Cache-Control': 'private, max-age=60' };
    ask('"a";r=4;t=5', cacheable);
    ask('"a";r=1;t=5');
    ask('"a";r=4;t=5', cacheable);
    expect(limits.remaining()).toBe(1);
    await clock.advance(5000);
    ask('"a";r=0;t=3000', cacheable);
    get();
    expect(sent().length).toBe(1);
  });

  it('stop counting once the server stops sending them', async () => {
    const { get, getMany, sent, clock } = setUpHttp();
    get();
    answer(sent()[0], 200, { RateLimit: '"a";r=0;t=1' });
    getMany(9);
    await clock.advance(1000);
    answer(sent()[0]);
    expect(sent().length).toBe(8);
  });

  it('never lead to a refusal by a server that reports truly, whatever the delays', async () => {
    const delays = fc.array(fc.tuple(fc.nat(400), fc.nat(400)), { minLength: 40, maxLength: 40 });
    const property = fc.asyncProperty(
      fc.integer({ min: 1, max: 5 }),
      fc.nat(6),
      delays,
      async (concurrency, spare, delays) => {
        TestBed.resetTestingModule();
        const { getMany, sent, clock, queue } = setUpHttp({ queue: { concurrency } });
        let [left, endsAt, least] = [0, 0, 0];
        const serve = async (request, [out, back]) => {
          await clock.sleep(out);
          if (clock.now() >= endsAt) [left, endsAt] = [concurrency + spare, clock.now() + 2000];
          least = Math.min(least, --left);
          const RateLimit = `"a";r=${left};t=${Math.ceil((endsAt - clock.now()) / 1000)}`;
          await clock.sleep(back);
          answer(request, 200, { RateLimit });
        };
        queue.queue.on('active', () =>
          queueMicrotask(() =>
            sent().forEach((request) => serve(request, delays[+request.request.url.slice(5)])),
          ),
        );
        const all = getMany(40);
        await clock.advance(200_000);
        return least === 0 && all.every(({ isComplete }) => isComplete);
      },
    );
    await expectAsync(fc.assert(property, { seed: 2026, numRuns: 60 })).toBeResolved();
  });
});

describe('arbitrary header text', () => {
  it('never throws, causes an instant retry or stalls the queue', async () => {
    const pieces = fc.constantFrom(
      ...'" ; , = : - . 0 1 7 99 1e9 1131266977 r t w a ms s m remaining reset ( ) Sun Nov GMT T Z'.split(
        ' ',
      ),
      ' ',
      DATE,
      '"a";r=0;t=',
    );
    const text = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.string({ unit: pieces, maxLength: 5 }),
      fc.nat().map(String),
      fc.constant('0'),
    );
    const names = fc.constantFrom(
      ...'retry-after date age ratelimit ratelimit-policy'.split(' '),
      ...['ratelimit', 'x-ratelimit', 'x-rate-limit'].flatMap((family) => [
        `${family}-remaining`,
        `${family}-reset`,
      ]),
      ...'reset-after remaining-tokens reset-tokens bucket'
        .split(' ')
        .map((name) => `x-ratelimit-${name}`),
    );
    const property = fc.asyncProperty(
      fc.dictionary(names, text, { minKeys: 6 }),
      async (headers) => {
        TestBed.resetTestingModule();
        const { get, sent, clock } = setUpHttp();
        const first = get();
        answer(sent()[0], 429, headers);
        await clock.advance();
        const wasInstant = sent().length > 0;
        await clock.advance(61_000);
        get();
        return !wasInstant && (first.error?.status ?? 429) === 429 && sent().length > 0;
      },
    );
    await expectAsync(fc.assert(property, { seed: 2026, numRuns: 400 })).toBeResolved();
  });
});
