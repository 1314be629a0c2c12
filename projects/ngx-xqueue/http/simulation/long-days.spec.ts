import { besidePlain, DAYS, HOUR } from './long-days.spec-helper';

/** `adaptive` starts a page with six requests, so the page takes up to two more round trips. */
const RAMP = 300;

describe("a person's hours on an adaptive route, beside a plain one,", () => {
  for (const [name, dayOf] of Object.entries(DAYS)) {
    it(`have about the same waits with ${name}`, async () => {
      const duration = dayOf(HOUR).people ? HOUR / 4 : 2 * HOUR;
      const { adaptive, plain } = await besidePlain({ duration, ...dayOf(duration) });
      expect(adaptive.median).toBeLessThan(1.2 * plain.median);
      expect(adaptive.p95).toBeLessThan(1.2 * plain.p95 + RAMP);
      expect(adaptive.worst).toBeLessThan(2 * plain.worst + RAMP);
      expect(adaptive.failed).toBeLessThanOrEqual(plain.failed);
    });
  }
});
