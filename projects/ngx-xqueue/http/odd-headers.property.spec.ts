import fc from 'fast-check';
import { XQueue } from 'ngx-xqueue/core';
import { queuedFetch } from 'ngx-xqueue/fetch';
import { SimulatedClock } from './simulation/simulated-time.spec-helper';

const MAX_HOLD = 60_000;
const DAY = 86_400;

const figure = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom('0', '0', '1', '2', '0.5', '7', `${30 * DAY}`) },
  fc.constantFrom(
    ...['', '-1', 'NaN', '1e9', '0.0000001', '1,000', '0, 5', '5;w=0', `0;w=${30 * DAY}`, '700h'],
    ...['9'.repeat(20), '9'.repeat(400), '0,'.repeat(4000), '1'.repeat(9000)],
    ...['Sun, 06 Nov 2005 08:49:30 GMT', 'Fri, 31 Dec 9999 23:59:59 GMT', 'x, 99 Foo 0000'],
  ),
  fc.string({ maxLength: 8 }),
);
const named = (...names) => fc.record(Object.fromEntries(names.map((name) => [name, figure])));
const family = (...words) => named(...words.map((word) => `x-ratelimit-${word}`));
const format = fc.oneof(
  family('remaining', 'limit', 'reset'),
  family('remaining', 'limit', 'reset-after', 'bucket'),
  family('remaining', 'limit'),
  family('remaining', 'max', 'interval-seconds'),
  family('remaining-day', 'limit-day'),
  family('remaining-tokens', 'limit-tokens', 'reset-tokens'),
  family('remaining-requests', 'limit-requests', 'reset-requests'),
  family('remaining', 'burst-capacity', 'replenish-rate', 'requested-tokens'),
  named('r', 't', 'q', 'w', 'pk').map(({ r, t, q, w, pk }) => ({
    ratelimit: `"a";r=${r};t=${t};pk=:${pk}:, "b";r=${r}`,
    'ratelimit-policy': `"a";q=${q};w=${w}, "b";q=${q};w=${w}`,
  })),
  ...['retry-after', 'retry-after-ms', 'date', 'age', 'expires', 'last-modified'].map((name) =>
    named(name),
  ),
);
const oddAnswer = fc.record({
  status: fc.constantFrom(200, 200, 403, 429, 503),
  headers: fc.array(format, { minLength: 1, maxLength: 3 }).map((all) => Object.assign({}, ...all)),
});

describe('headers that are malformed, huge or contradictory', () => {
  it('throw nothing, end every call, and leave the origin open after maxHold', async () => {
    const options = fc.record({ adaptive: fc.boolean(), cost: fc.constantFrom(1, 10) });
    const answers = fc.array(oddAnswer, { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(answers, options, async (answers, route) => {
      const clock = new SimulatedClock();
      const left = [...answers];
      const respond = ({ status, headers } = { status: 200, headers: {} }) => ({
        status,
        headers: new Headers(headers),
      });
      const fetch = () =>
        new Promise((resolve) => clock.setTimer(() => resolve(respond(left.shift())), 10));
      const send = queuedFetch(new XQueue({ clock }), { ...route, fetch });
      const outcomesOf = async (paths) => {
        const outcomes = [];
        for (const path of paths) {
          send(`https://api.test/${path}`).then(
            ({ status }) => outcomes.push(status),
            ({ name }) => outcomes.push(name),
          );
        }
        await clock.runUntil(() => outcomes.length === paths.length);
        return outcomes;
      };

      const first = await outcomesOf(['a', 'a', 'b']);
      const firstEndedAt = clock.now();
      let isLater = false;
      clock.setTimer(() => (isLater = true), MAX_HOLD + 2000);
      await clock.runUntil(() => isLater);
      const startedAt = clock.now();
      const later = await outcomesOf(['a', 'a', 'b', 'c']);

      const isExpected = (outcome) => typeof outcome === 'number' || outcome === 'RateLimitError';
      const seen = {
        ended: first.filter(isExpected).length,
        endedInTime: firstEndedAt < 3 * MAX_HOLD,
        later,
        isPrompt: clock.now() - startedAt < MAX_HOLD,
      };
      const right = { ended: 3, endedInTime: true, later: [200, 200, 200, 200], isPrompt: true };
      if (JSON.stringify(seen) !== JSON.stringify(right)) throw new Error(JSON.stringify(seen));
    });
    await expectAsync(fc.assert(property, { seed: 2026, numRuns: 500 })).toBeResolved();
  });
});
