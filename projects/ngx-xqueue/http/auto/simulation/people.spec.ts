import { times } from '../../../testing/harness.spec-helper';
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

  for (const kind of ['fixed', 'sliding']) {
    it(`in a loop keeps its pace, and lets a search by, under a ${kind} window`, async () => {
      const row = (i) => ({ id: i, kind: 'pool', method: 'POST', path: '/api/rows' });
      const search = (i) => ({ id: 1000 + i, kind: 'click', method: 'GET', path: '/api/search' });
      const actions = [
        { at: 0, kind: 'pool', requests: times(300, row) },
        ...times(80, (i) => ({ at: 5 + 730 * i, kind: 'click', requests: [search(i)] })),
      ];
      const limiter = { kind, limit: 10, interval: 1000, format: 'retryAfter' };
      const server = { limiter, service: 20, jitter: [1, 8] };
      for (const seed of times(8, (i) => 100 + i)) {
        const { records } = await live({ seed, client: 'auto', server, people: [actions] });
        const [rows, searches] = ['pool', 'click'].map((own) =>
          records.filter((record) => record.kind === own),
        );
        expect(records.filter(({ outcome }) => outcome !== 'done')).toEqual([]);
        // Four fifths of the limit would take 37.5 s.
        expect(Math.max(...rows.map(({ endedAt }) => endedAt))).toBeLessThan(1.75 * 37_500);
        const waits = searches.map(({ madeAt, endedAt }) => endedAt - madeAt);
        expect(Math.max(...waits)).toBeLessThan(4000);
      }
    });
  }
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
