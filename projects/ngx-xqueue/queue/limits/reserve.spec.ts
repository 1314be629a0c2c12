import { XPriorityQueue } from 'ngx-xqueue/core';
import { never, setUp, times } from '../../testing/harness.spec-helper';

class Custom extends XPriorityQueue {}

describe('a reserve', () => {
  for (const [kind, options] of Object.entries({
    'a window': { rateLimit: { limit: 60, interval: 60_000 } },
    'a window of requests': { rateLimit: { limit: 60, interval: 60_000, unit: 'requests' } },
    'a bucket': { rateLimit: { limit: 1, interval: 60_000, burst: 60 } },
    'a fixed window': { intervalCap: 60, interval: 60_000, carryoverConcurrencyCount: true },
    'the concurrency': { concurrency: 60 },
    'a queue with a custom class': { intervalCap: 60, interval: 60_000, queueClass: Custom },
  })) {
    it(`of ${kind} lets urgent tasks pass 500 others at once`, async () => {
      const { queue, clock, starts, addMany } = setUp({ reserve: { share: 0.1 }, ...options });
      addMany(500, 50_000);
      await clock.advance(5000);
      expect(queue.inspect().at(-1).waitingFor).toMatch(
        options.queueClass ? /reserve|rateLimit/ : /reserve/,
      );
      addMany(7, 50_000, { priority: 1 });
      expect(starts).toEqual([...times(54, () => 0), ...times(6, () => 5000)]);
    });
  }

  it('is rounded up, but leaves room for one task', () => {
    const running = (concurrency, share) => {
      const { queue } = setUp({ concurrency, reserve: { share } });
      times(200, () => queue.add(never));
      return queue.pending;
    };
    expect([
      running(6, 0.1),
      running(100, 0.07),
      running(1, 0.5),
      running(4, 1),
      running(4, 0),
    ]).toEqual([5, 93, 1, 1, 4]);
    expect(running(Infinity, 0.5)).toBe(200);
  });

  it('starts a task that is too costly for the rest, once nothing else counts', async () => {
    const { clock, starts, addMany } = setUp({
      rateLimit: { limit: 10, interval: 100 },
      reserve: { share: 0.5 },
    });
    addMany(1);
    addMany(2, 0, { cost: 8 });
    await clock.advance(500);
    expect(starts).toEqual([0, 100, 200]);
  });

  it('opens to a task whose priority is raised to its own', () => {
    const { queue } = setUp({ concurrency: 2, reserve: { share: 0.5, priority: 10 } });
    queue.add(never);
    queue.add(never, { id: 'a', priority: 9 });
    expect(queue.pending).toBe(1);
    queue.setPriority('a', 10);
    expect(queue.pending).toBe(2);
  });
});
