import { XBatch } from 'ngx-xqueue/runners';
import { never, setUp, watch } from '../testing/harness.spec-helper';

describe('XBatch', () => {
  let clock, names, task;
  beforeEach(() => ({ clock, names, task } = setUp()));

  it('makes a producer wait for room', async () => {
    const batch = new XBatch({ concurrency: 2 });
    const addedAt = [];
    const results = (async () => {
      for (const name of 'abcdef') addedAt.push((await batch.add(task(10, name)), clock.now()));
      return batch.failFast();
    })();
    await clock.advance(30);
    expect([addedAt, await results]).toEqual([[0, 0, 0, 0, 10, 10], [...'abcdef']]);
  });

  it('runs waiting tasks by priority', async () => {
    const batch = new XBatch({ concurrency: 1, buffer: 5 });
    [0, 1, 5].forEach((priority) => batch.add(task(0, priority), { priority }));
    expect([await batch.allSettled(), names]).toEqual([
      [0, 1, 5],
      [0, 5, 1],
    ]);
  });

  it('fails fast, aborts the rest and refuses more', async () => {
    const batch = new XBatch({ concurrency: 2, buffer: 1 });
    let signal;
    batch.add((options) => ((signal = options.signal), never()));
    const adds = [() => Promise.reject('no'), task(), task()].map((added) => batch.add(added));
    await expectAsync(batch.failFast()).toBeRejectedWith('no');
    await Promise.all(adds);
    await expectAsync(batch.add(never)).toBeRejectedWith('no');
    expect([signal.aborted, names]).toEqual([true, []]);
  });

  it('gathers every failure in an AggregateError', async () => {
    const batch = new XBatch();
    for (const added of [() => Promise.reject('a'), task(10), () => Promise.reject('b')])
      batch.add(added);
    const all = watch(batch.allSettled());
    await clock.advance(9);
    expect(all.state).toBe('pending');
    await clock.advance(1);
    expect([all.value instanceof AggregateError, all.value.errors]).toEqual([true, ['a', 'b']]);
  });

  it('ends on abort, and resolves when empty', async () => {
    const controller = new AbortController();
    const batch = new XBatch({ signal: controller.signal });
    expect(await batch.allSettled()).toEqual([]);
    batch.add(never);
    controller.abort('stop');
    await expectAsync(batch.allSettled()).toBeRejectedWith('stop');
  });
});
