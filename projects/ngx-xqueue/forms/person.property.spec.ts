import fc from 'fast-check';
import { play } from './person.spec-helper';

const FIRST_SEED = 1;
/** Raise these for a long run. A run through the outbox waits for the real IndexedDB. */
const RUNS = { http: 40, destination: 60 };

const id = fc.constantFrom('A', 'B');
const often = (weight, step, fields = {}) => ({
  weight,
  arbitrary: fc.record({ step: fc.constant(step), ...fields }),
});

const scenarios = fc.record({
  kind: fc.constantFrom('reactive', 'signal'),
  hasWebLocks: fc.boolean(),
  mode: fc.constantFrom(undefined, 'latest'),
  retry: fc.constantFrom(undefined, undefined, { retries: 1, delay: 150 }),
  /** Milliseconds that the asynchronous validator takes. 0 means that there is none. */
  validatorTime: fc.constantFrom(0, 0, 200, 900),
  /** One for each request, in turn. Those after them succeed. `lost` applies it, then fails. */
  answers: fc.array(
    fc.record({
      time: fc.constantFrom(10, 300, 2500),
      result: fc.oneof(
        { weight: 6, arbitrary: fc.constant('ok') },
        { weight: 5, arbitrary: fc.constantFrom('lost', 'lost', 0, 503, 'portal') },
        { weight: 1, arbitrary: fc.constantFrom(422, 'hung', 'applied and hung') },
      ),
    }),
    { maxLength: 10, size: 'max' },
  ),
  steps: fc.array(
    fc.oneof(
      often(12, 'type', { text: fc.constantFrom('ok', 'ok', 'ok', 'ok', 'empty', 'taken') }),
      often(10, 'wait', { time: fc.constantFrom(20, 210, 510, 1500) }),
      often(3, 'open', { id }),
      often(3, 'signIn', { user: fc.constantFrom('ann', 'ann', 'bob', 'bob', null) }),
      often(5, 'order', { gaps: fc.constantFrom([], [], [20], [210]) }),
      often(3, 'decide', { choice: fc.constantFrom('look', 'look', 'retry', 'discard') }),
      often(2, 'outage', { status: fc.constantFrom(0, 502), time: fc.constantFrom(1000, 8000) }),
      often(2, 'delete'),
      often(2, 'switchTab'),
      often(2, 'undoNews'),
      often(1, 'patch'),
      often(1, 'leave', { id }),
      often(1, 'reload', { id }),
      often(1, 'flush'),
      often(1, 'online'),
    ),
    { minLength: 8, maxLength: 35, size: 'max' },
  ),
});

describe('a person who edits', () => {
  for (const [way, runs] of Object.entries(RUNS)) {
    it(
      `loses nothing unawares, and nothing goes twice, out of order or as another user, by ${way}`,
      async () => {
        let jitter;
        const { random } = Math;
        const { log, warn } = console;
        // A spy would remember every call.
        Math.random = () => (jitter = (jitter * 48271) % 2147483647) / 2147483647;
        console.log = console.warn = () => {};
        const totals = { saved: 0, unsaved: 0, orders: 0, ordersInDoubt: 0 };
        try {
          for (let seed = FIRST_SEED; seed < FIRST_SEED + runs; seed++) {
            jitter = seed;
            const [scenario] = fc.sample(scenarios, { seed, numRuns: 1, unbiased: true });
            const { problems, ...counts } = await play({ ...scenario, way });
            if (problems.length) fail(`Seed ${seed}: ${problems} in ${JSON.stringify(scenario)}`);
            for (const name in totals) totals[name] += counts[name];
          }
        } finally {
          Math.random = random;
          Object.assign(console, { log, warn });
        }
        expect(totals.saved).toBeGreaterThan(Math.max(runs / 2, 2 * totals.unsaved));
        expect(totals.orders).toBeGreaterThan(runs / 2);
        if (way !== 'http') expect(totals.ordersInDoubt).toBeGreaterThan(0);
      },
      runs * 10_000,
    );
  }
});
