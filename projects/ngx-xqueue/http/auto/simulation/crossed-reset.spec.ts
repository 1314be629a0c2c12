import { times } from '../../../testing/harness.spec-helper';
import { live } from './live.spec-helper';

const WINDOW = 20_000;

/** Where in a second the window begins, which decides how far its reset is rounded. */
const PHASES = [0, 200, 400, 600, 800];

/** The share of the latency that an answer takes to come back. Uneven ones change their order. */
const RETURNS = {
  even: () => 1 / 2,
  uneven: (id) => ((id * 3) % 7) / 6,
};

/** Posts 150 rows, six at a time, under a limit of 100. `idle` is the longest pause after the reset. */
async function importRows(format, latency, shareOf, at) {
  const row = (id) => ({ id, kind: 'pool', method: 'POST', path: '/api/rows' });
  const { records, refused } = await live({
    seed: at + latency,
    client: 'auto',
    server: {
      limiter: { kind: 'fixed', limit: 100, interval: WINDOW, format },
      jitter: [latency / 2, latency],
      serviceOf: ({ id }) => latency * shareOf(id),
    },
    people: [[{ at, kind: 'pool', requests: times(150, row) }]],
  });
  const sends = records.map(({ lastSentAt }) => lastSentAt - at).sort((a, b) => a - b);
  return {
    done: records.filter(({ outcome }) => outcome === 'done').length,
    refused,
    idle: Math.max(...sends.map((time, i) => time - Math.max(WINDOW, sends[i - 1] ?? 0))),
  };
}

describe('a batch whose last tenth of a quota may cross the reset', () => {
  for (const format of ['epoch', 'draft7']) {
    for (const latency of [150, 400, 700]) {
      for (const [name, shareOf] of Object.entries(RETURNS)) {
        it(`goes on in the new window: ${format} headers, ${name} latency of ${latency} ms`, async () => {
          for (const phase of PHASES) {
            const { idle, ...counts } = await importRows(format, latency, shareOf, phase);
            expect(counts).withContext(`phase ${phase}`).toEqual({ done: 150, refused: 0 });
            // The reset and `Date` are both rounded, and the reset is counted from an answer.
            expect(idle)
              .withContext(`phase ${phase}`)
              .toBeLessThan(2000 + 2 * latency);
          }
        });
      }
    }
  }
});
