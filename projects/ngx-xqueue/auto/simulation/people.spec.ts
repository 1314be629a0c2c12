import { times } from '../../testing/harness.spec-helper';
import { live } from './live.spec-helper';
import { sideBySide } from './side-by-side.spec-helper';

const HOUR = 3_600_000;
const SEEDS = [2, 3, 4];
const NO_FAULTS = { neverEnded: 0, pastPatience: 0, foreignErrors: 0, appliedTwice: 0 };

describe('bulk work under autoThrottle()', () => {
  it('learns nothing from the time between two imports', async () => {
    const rows = (from, count) =>
      times(count, (i) => ({ id: from + i, kind: 'burst', method: 'POST', path: '/api/rows' }));
    const limiter = { kind: 'fixed', limit: 70, interval: 5000 };
    const actions = [
      { at: 0, kind: 'burst', requests: rows(0, 60) },
      { at: HOUR, kind: 'burst', requests: rows(60, 350) },
    ];
    const { records } = await live({
      seed: 1,
      client: 'auto',
      server: { limiter },
      people: [actions],
    });
    expect(records.filter(({ outcome }) => outcome !== 'done')).toEqual([]);
    expect(Math.max(...records.map(({ endedAt }) => endedAt)) - HOUR).toBeLessThan(1.25 * 20_000);
  });
});

describe("a person's hour with autoThrottle(), beside the same with no library", () => {
  for (const server of ['no limit', 'slow answers', 'a wide quota']) {
    it(`has no later answer, on a server with ${server}`, async () => {
      for (const seed of SEEDS) {
        const { foreground, refused, later, failed, faults } = await sideBySide(server, seed, HOUR);
        expect(foreground).toBeGreaterThan(1000);
        expect({ refused, later, failed }).toEqual({ refused: [0, 0], later: 0, failed: [0, 0] });
        expect(faults).toEqual(NO_FAULTS);
      }
    });
  }

  for (const server of ['a reported limit', 'only Retry-After', 'a silent limit', 'stray 429s']) {
    it(`has fewer failures, on a server with ${server}`, async () => {
      for (const seed of SEEDS) {
        const { failed, faults } = await sideBySide(server, seed, HOUR);
        expect(failed[1]).toBeLessThan(failed[0]);
        expect(faults).toEqual(NO_FAULTS);
      }
    });
  }

  it('has no more failures, on a server with outages', async () => {
    for (const seed of SEEDS) {
      const { failed, faults } = await sideBySide('outages', seed, HOUR);
      expect(failed[0]).toBeGreaterThan(0);
      expect(failed[1]).toBeLessThanOrEqual(failed[0]);
      expect(faults).toEqual(NO_FAULTS);
    }
  });
});
