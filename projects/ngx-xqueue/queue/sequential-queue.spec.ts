import { AbortError, TimeoutError, XSimpleSequentialQueue } from 'ngx-xqueue/core';
import { setUp, watch } from '../testing/harness.spec-helper';

describe('XSimpleSequentialQueue', () => {
  let clock, starts, task, queue;

  beforeEach(() => {
    ({ clock, starts, task } = setUp());
    queue = new XSimpleSequentialQueue({ clock });
  });

  it('runs one function after the other', async () => {
    const all = queue.addAll([task(30, 'a'), task(10, 'b')]);
    expect([queue.size, queue.isEmpty, queue.isProcessing]).toEqual([1, false, true]);
    const waiters = [queue.onIdle(), queue.waitUntilEmpty(5)].map((waiter) =>
      waiter.then(() => clock.now()),
    );
    await clock.advance(40);
    expect([await all, starts, await Promise.all(waiters)]).toEqual([
      ['a', 'b'],
      [0, 30],
      [40, 40],
    ]);
  });

  it('rejects only the caller whose function failed', async () => {
    queue = XSimpleSequentialQueue.create();
    const outcomes = await Promise.allSettled([
      queue.add(() => Promise.reject('no')),
      queue.add(() => 'yes'),
    ]);
    expect(outcomes.map(({ reason, value }) => reason ?? value)).toEqual(['no', 'yes']);
    expect(queue.stats).toEqual({
      size: 0,
      isProcessing: false,
      totalProcessed: 1,
      totalFailed: 1,
    });
  });

  it('waits for a function whose caller has given up', async () => {
    const first = watch(queue.add(task(100), { timeout: 10 }));
    queue.add(task());
    await clock.advance(10);
    expect(first.value).toBeInstanceOf(TimeoutError);
    await clock.advance(90);
    expect(starts).toEqual([0, 100]);
  });

  it('lets nothing pass a retry', async () => {
    queue.add(({ attempt }) => attempt > 1 || Promise.reject(), {
      retry: { retries: 1, delay: 50 },
    });
    queue.add(task());
    await clock.advance(50);
    expect(starts).toEqual([50]);
  });

  it('rejects waiting tasks on clear, unless told not to', async () => {
    queue.add(task(10));
    const dropped = watch(queue.add(task()));
    queue.clear(false);
    const rejected = watch(queue.add(task()));
    queue.clear();
    await clock.advance(10);
    expect(rejected.value).toBeInstanceOf(AbortError);
    expect([dropped.state, starts]).toEqual(['pending', [0]]);
  });
});
