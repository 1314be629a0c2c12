/* global lib */
// Holds the throttle against real limiters, from Chromium, behind 5 to 60 ms of jitter. Failures
// and refusals are asserted. Times depend on the machine's load, so they are only reported.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { sleep, times } from '../support/wait.mjs';
import { REPORTING, SILENT, windowOf } from './limiters/catalog.mjs';
import { startFastify, withoutQuotaHeaders } from './limiters/fastify.mjs';
import { startHaproxyInOutage } from './limiters/haproxy.mjs';
import { startNest } from './limiters/nest.mjs';
import { tally } from './limiters/network.mjs';
import { startNginx } from './limiters/nginx.mjs';
import { failuresOf, pathsTo, secondsOf, useBrowser } from './limiters/trial.mjs';

// The limit holds for requests that reach the server within `transit`. On a busy machine they take
// longer than its default of 1 s. On a quiet one the answer comes first, and this changes nothing.
const TRANSIT = 20_000;
const ADAPTIVE = { route: { adaptive: true, transit: TRANSIT } };
const MINUTE = 60_000;

const told = ({ rateLimit }) => ({ queue: { rateLimit }, route: { transit: TRANSIT } });

const openTrial = useBrowser([0, -2 * MINUTE, 2 * MINUTE]);

/** Sends a limiter's run of requests, checks that none fails, and gives the refusals. */
const run = async (...args) => tally(await answersTo(...args)).refused;

/** The same, but gives the limiter's answers. */
async function answersTo(t, limiter, options, meanwhile = () => undefined) {
  const { send, log, origin } = await openTrial(t, limiter.start, options);
  const sending = send(pathsTo('items', limiter.count));
  const [results] = await Promise.all([sending, meanwhile(origin, sending)]);
  const answers = log.filter(({ path }) => !path.endsWith('?other'));
  const { accepted, refused } = tally(answers);
  const seconds = secondsOf(results);
  const least = limiter.leastFor(limiter.count);
  t.diagnostic(
    `${seconds.toFixed(1)} s, ${(seconds / least).toFixed(2)}x the least of ${least.toFixed(1)} s; ${refused} refused`,
  );
  assert.deepEqual(failuresOf(results), []);
  assert.equal(accepted, limiter.count);
  return answers;
}

// The cases mostly wait, so they run side by side, the longest first.
describe('against real limiters', { concurrency: 10, timeout: 10 * MINUTE }, () => {
  for (const [name, limiter] of Object.entries({ ...SILENT, ...REPORTING })) {
    test(`told the limit, none is refused: ${name}`, async (t) => {
      assert.equal(await run(t, limiter, told(limiter)), 0);
    });
  }

  for (const [name, limiter] of Object.entries(REPORTING)) {
    test(`adaptive keeps to the reported quota: ${name}`, async (t) => {
      assert.equal(await run(t, limiter, ADAPTIVE), 0);
    });
  }

  for (const [name, limiter] of Object.entries(REPORTING)) {
    test(`autoThrottle() keeps to the reported quota: ${name}`, async (t) => {
      assert.equal(await run(t, limiter, { isAuto: true }), 0);
    });
  }

  const fastify = REPORTING['@fastify/rate-limit'];
  const epochReset = REPORTING['express-rate-limit'];

  test('none is refused on another origin that hides Date, when the reset is in seconds', async (t) => {
    const options = { ...ADAPTIVE, hasOwnCors: true, clockError: -2 * MINUTE };
    assert.equal(await run(t, fastify, options), 0);
  });

  for (const [state, clockError] of Object.entries({ slow: -2 * MINUTE, fast: 2 * MINUTE })) {
    test(`none fails on another origin that hides Date, with an epoch reset and a ${state} clock`, async (t) => {
      const { queue } = told(epochReset);
      await run(t, epochReset, { ...ADAPTIVE, queue, hasOwnCors: true, clockError });
    });
  }

  test('none fails or is refused when answers are slow', async (t) => {
    assert.equal(await run(t, fastify, { ...told(fastify), answerDelay: 400 }), 0);
  });

  test('none fails while another client spends part of the quota', async (t) => {
    await run(t, fastify, ADAPTIVE, async (origin, sending) => {
      while (!(await Promise.race([sending, sleep(500)]))) {
        await (await fetch(`${origin}/api/items/0?other`)).text();
      }
    });
  });

  const withStricterEndpoint = {
    '@nestjs/throttler': () =>
      startNest({
        throttlers: [{ limit: 1000, ttl: MINUTE }],
        reports: { default: { limit: 2, ttl: 3000 } },
      }),
    '@fastify/rate-limit': () =>
      startFastify({ max: 1000, timeWindow: MINUTE, reports: { max: 2, timeWindow: 3000 } }),
  };
  for (const [name, start] of Object.entries(withStricterEndpoint)) {
    test(`a stricter endpoint holds up no other: ${name}`, async (t) => {
      const { send, log } = await openTrial(t, start, ADAPTIVE);
      const firstAnswers = await send(['/api/items/100', '/api/reports/100']);
      const results = await send(times(100, (i) => `/api/${i % 10 ? 'items' : 'reports'}/${i}`));
      const isItem = ({ path }) => path.includes('items');
      t.diagnostic(
        `the others end after ${secondsOf(results.filter(isItem)).toFixed(1)} s, and its own after ${secondsOf(results).toFixed(1)} s, where the least is 15 s`,
      );
      assert.deepEqual(failuresOf([...firstAnswers, ...results]), []);
      assert.deepEqual(tally(log), { accepted: 102, refused: 0 });
      // In one line, the last of the others would follow all eleven.
      const reportsBefore = log.slice(0, log.findLastIndex(isItem)).filter((each) => !isItem(each));
      assert.ok(reportsBefore.length <= 6, `${reportsBefore.length} went before the last other`);
    });
  }

  test('handlers with equal limits each get their whole quota: @nestjs/throttler', async (t) => {
    const { start, count, leastFor } = REPORTING['@nestjs/throttler'];
    const { send, log } = await openTrial(t, start, ADAPTIVE);
    const results = await send(times(2 * count, (i) => `/api/${i % 2 ? 'items' : 'reports'}/${i}`));
    t.diagnostic(`${secondsOf(results).toFixed(1)} s, where the least is ${leastFor(count)} s`);
    assert.deepEqual(failuresOf(results), []);
    assert.deepEqual(tally(log), { accepted: 2 * count, refused: 0 });
  });

  test('three logins that spend their quota leave the rest of the API open', async (t) => {
    const start = () =>
      startFastify({ max: 1000, timeWindow: MINUTE, reports: { max: 3, timeWindow: 15 * MINUTE } });
    const { send, log } = await openTrial(t, start, ADAPTIVE);
    const results = [...(await send(pathsTo('reports', 3))), ...(await send(pathsTo('items', 20)))];
    assert.deepEqual(failuresOf(results), []);
    assert.deepEqual(tally(log), { accepted: 23, refused: 0 });
  });

  test('an outage ends each request with its 503', async (t) => {
    const route = { adaptive: true, maxHold: 3000 };
    const { send, log } = await openTrial(t, startHaproxyInOutage, { route });
    const results = await send(pathsTo('items', 300));
    t.diagnostic(`${secondsOf(results).toFixed(1)} s, where maxHold is 3 s; ${log.length} sent`);
    assert.deepEqual(failuresOf(results), Array(300).fill(503));
  });

  test("told HAProxy's exact limit, which it may refuse, none fails", async (t) => {
    const exact = {
      ...SILENT.HAProxy,
      rateLimit: { limit: 30, interval: 2000 },
      count: 90,
    };
    await run(t, exact, told(exact));
  });

  test('without the queue, each limiter refuses part of the requests', async (t) => {
    for (const [name, { start }] of Object.entries({ ...SILENT, ...REPORTING })) {
      const { port, stop } = await start();
      t.after(stop);
      const answers = await Promise.all(
        pathsTo('items', 70).map((path) => fetch(`http://127.0.0.1:${port}${path}`)),
      );
      const { accepted, refused } = tally(answers);
      assert.ok(accepted > 0 && refused > 0, name);
    }
  });

  test('queuedFetch and HttpClient on one queue get no 429 together', async (t) => {
    const { app, log, origin } = await openTrial(t, fastify.start, ADAPTIVE);
    const urls = pathsTo('items', fastify.count).map((path) => origin + path);
    const statuses = await app.evaluate(
      ({ injector }, { urls, route }) => {
        const queue = lib.runInInjectionContext(injector, () => lib.injectQueue('api'));
        const fetch = lib.queuedFetch(queue, route);
        const http = injector.get(lib.HttpClient);
        const get = (url) => lib.lastValueFrom(http.get(url, { observe: 'response' }));
        return Promise.all(urls.map(async (url, i) => (await (i % 2 ? get : fetch)(url)).status));
      },
      { urls, ...ADAPTIVE },
    );
    assert.deepEqual(statuses, Array(fastify.count).fill(200));
    assert.deepEqual(tally(log), { accepted: fastify.count, refused: 0 });
  });
});

// The bound is for 5 to 60 ms of latency, and cases that start together add more. So these come
// after the others, and start apart.
describe('against limiters that say nothing', { concurrency: true, timeout: 10 * MINUTE }, () => {
  const silence = withoutQuotaHeaders({ retryAfter: false });
  const silentMinute = {
    start: () => startFastify({ max: 50, timeWindow: MINUTE, ...silence }),
    ...windowOf(50, MINUTE, 300),
  };
  const limiters = Object.entries({ 'a silent minute': silentMinute, ...SILENT });
  for (const [turn, [name, limiter]] of limiters.entries()) {
    test(`background work has at most 7% refused: ${name}`, async (t) => {
      await sleep(turn * 4000);
      const refused = await run(t, limiter, { route: { adaptive: true, background: true } });
      assert.ok(refused <= 0.07 * limiter.count, `${refused} were refused`);
    });
    // On a slow machine its careful start ends before the limit shows, and the rest then go at once.
    test(`autoThrottle() has at most 10% refused beyond its first burst: ${name}`, async (t) => {
      // The silent minute begins once the others have, and the rest once those have ended.
      await sleep(turn ? 60_000 + turn * 4000 : 24_000);
      const answers = await answersTo(t, limiter, { isAuto: true });
      const firstRetry = answers.findIndex(({ path }, i) =>
        answers.slice(0, i).some((earlier) => earlier.path === path),
      );
      const { refused } = tally(answers.slice(firstRetry));
      assert.ok(refused <= 0.1 * limiter.count, `${refused} were refused`);
    });
  }
});

// Apart from the others, since its time is the processor's.
describe('against nginx with no limit', () => {
  test('adaptive gets every request through', async (t) => {
    const seconds = [];
    for (const options of [ADAPTIVE, {}]) {
      const { send, log } = await openTrial(t, startNginx, options);
      const results = await send(pathsTo('items', 300));
      assert.deepEqual([failuresOf(results), tally(log)], [[], { accepted: 300, refused: 0 }]);
      seconds.push(secondsOf(results).toFixed(2));
    }
    t.diagnostic(`${seconds[0]} s, and ${seconds[1]} s with no queue`);
  });
});
