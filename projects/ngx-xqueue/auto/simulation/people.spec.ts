import { sideBySide } from './side-by-side.spec-helper';

const HOUR = 3_600_000;
const SEEDS = [2, 3, 4];
const NO_FAULTS = { neverEnded: 0, pastPatience: 0, foreignErrors: 0, appliedTwice: 0 };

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
