import fc from 'fast-check';
import { XQueue } from 'ngx-xqueue/core';
import { ManualClock } from 'ngx-xqueue/testing';

const TRANSIT = 80;
const between = (min, max) => fc.integer({ min, max });

/** Each makes a function that says whether a server accepts a request arriving now. */
const SERVERS = {
  'sliding-window': ({ limit, interval }) => {
    const accepted = [];
    return (now) =>
      accepted.filter((at) => at > now - interval).length < limit && accepted.push(now);
  },
  'fixed-window': ({ limit, interval }) => {
    let endsAt = 0;
    let count = 0;
    return (now) => {
      if (now >= endsAt) [endsAt, count] = [now + interval, 0];
      return ++count <= limit;
    };
  },
  'leaky-bucket': ({ limit, interval, burst }) => {
    let level = 0;
    let last = 0;
    return (now) => {
      level = Math.max(0, level - ((now - last) * limit) / interval) + 1;
      last = now;
      return level <= burst + 1e-6;
    };
  },
};

const requests = fc.array(
  fc.record({
    gap: fc.oneof({ arbitrary: fc.constant(0), weight: 4 }, between(0, 300)),
    out: between(0, TRANSIT),
    back: between(0, 150),
    timeout: fc.option(between(1, TRANSIT), { nil: undefined, freq: 2 }),
  }),
  { minLength: 10, maxLength: 40, size: 'max' },
);

function noRefusal(kind, transit) {
  const burst = kind === 'leaky-bucket' ? between(1, 5) : fc.constant(undefined);
  const limits = fc.record({ limit: between(1, 6), interval: between(20, 400), burst });
  return fc.asyncProperty(limits, requests, async (rateLimit, requests) => {
    const clock = new ManualClock();
    const queue = new XQueue({ clock, rateLimit, transit });
    const accepts = SERVERS[kind](rateLimit);
    let accepted = 0;
    for (const { gap, out, back, timeout } of requests) {
      // A request that times out is on its way already, and still arrives.
      const send = async () => {
        await clock.sleep(out);
        if (accepts(clock.now())) accepted++;
        await clock.sleep(back);
      };
      queue.add(send, { timeout, throwOnTimeout: false });
      if (gap) await clock.advance(gap);
    }
    await clock.advance(60_000);
    return accepted === requests.length;
  });
}

describe('transit, with random network delay', () => {
  const runs = { seed: 2026, numRuns: 100, endOnFailure: true };

  for (const kind of Object.keys(SERVERS)) {
    it(`is never refused by a ${kind} server, which refuses a queue without it`, async () => {
      await fc.assert(noRefusal(kind, TRANSIT), runs);
      expect((await fc.check(noRefusal(kind, 0), runs)).failed).toBe(true);
    });
  }
});
