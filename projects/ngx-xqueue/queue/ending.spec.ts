import { AbortError, CancelError, ExpiredError } from 'ngx-xqueue/core';
import { never, setUp, times, uncaughtDuring, watch } from '../testing/harness.spec-helper';

describe('how a task ends', () => {
  for (const thrown of [new RangeError('own'), 'text', undefined, null, 0]) {
    it(`passes on a thrown ${thrown} untouched`, async () => {
      const { queue } = setUp();
      const outcomes = await Promise.allSettled([
        queue.add(() => Promise.reject(thrown)),
        queue.add(() => {
          throw thrown;
        }),
      ]);
      for (const outcome of outcomes)
        expect([outcome.status, outcome.reason === thrown]).toEqual(['rejected', true]);
    });
  }

  it('rejects an aborted task at once, behind one that never ends', async () => {
    const { queue } = setUp({ concurrency: 1 });
    queue.add(never);
    const error = await queue.add(never, { signal: AbortSignal.abort() }).catch((error) => error);
    expect(error instanceof AbortError).toBe(true);
    await expectAsync(queue.add(never, { signal: AbortSignal.abort('why') })).toBeRejectedWith(
      'why',
    );
  });

  it('ends a running and a waiting task that share a signal, and runs the next', async () => {
    const { queue, clock, names, task } = setUp({ concurrency: 1 });
    const controller = new AbortController();
    const both = ['a', 'b'].map((name) =>
      watch(queue.add(task(99, name), { signal: controller.signal })),
    );
    controller.abort('stop');
    expect(queue.pending).toBe(0);
    await queue.add(task(0, 'c'));
    await clock.advance();
    expect(both.map(({ value }) => value)).toEqual(['stop', 'stop']);
    expect(names).toEqual(['a', 'c']);
  });

  it('rejects waiting tasks on clear, and resolves the waiters when true', async () => {
    const { queue, clock, addMany } = setUp({ concurrency: 1 });
    const [running, waiting] = addMany(2, 10).map(watch);
    const [empty, idle] = [queue.onEmpty(), queue.onIdle()].map(watch);
    queue.clear();
    await clock.advance();
    expect(waiting.value).toBeInstanceOf(AbortError);
    expect([empty.state, idle.state]).toEqual(['resolved', 'pending']);
    await clock.advance(10);
    expect([running.state, idle.state]).toEqual(['resolved', 'resolved']);
  });

  it('cancels by id: running, waiting or in a backoff', async () => {
    const { queue, clock } = setUp({ concurrency: 1, retry: { retries: 1, delay: 500 } });
    let signal;
    const tasks = [
      () => Promise.reject(),
      (options) => ((signal = options.signal), never()),
      never,
    ];
    const results = tasks.map((task, i) => queue.add(task, { id: `${i}` }));
    await clock.advance();
    for (const id of '201') queue.cancel(id);
    for (const result of results) await expectAsync(result).toBeRejectedWithError(CancelError);
    expect(signal.reason).toBeInstanceOf(CancelError);
    expect([queue.counts.canceled, clock.timerCount]).toEqual([3, 0]);
  });

  it('rejects everything on destroy, later tasks and onError too', async () => {
    const { queue, clock } = setUp({ concurrency: 1, timeout: 50, maxWait: 50 });
    const promises = [queue.add(never), queue.add(never), queue.onError()];
    queue.destroy();
    for (const { value } of await settled([...promises, queue.add(never), queue.onError()])) {
      expect(value).toBeInstanceOf(AbortError);
    }
    expect(clock.timerCount).toBe(0);

    async function settled(all) {
      const seen = all.map(watch);
      await clock.advance();
      return seen;
    }
  });

  it('reports no rejection that clear, cancel or destroy caused, but does report a failure', async () => {
    const failure = new Error('real');
    const errors = await uncaughtDuring(() => {
      const { queue } = setUp({ concurrency: 2 });
      queue.add(never, { id: 'a' });
      queue.add(never);
      queue.addAll([never, never]);
      queue.clear();
      queue.cancel('a');
      queue.destroy();
      setUp().queue.add(() => Promise.reject(failure));
    });
    expect(errors).toEqual([failure]);
  });

  it('keeps one listener on a signal that 50,000 tasks share, and none afterwards', async () => {
    const { queue, addMany } = setUp({ concurrency: 8 });
    const { signal } = new AbortController();
    const add = spyOn(signal, 'addEventListener').and.callThrough();
    const remove = spyOn(signal, 'removeEventListener').and.callThrough();
    addMany(50_000, 0, { signal });
    await queue.onIdle();
    expect(add).toHaveBeenCalledTimes(1);
    expect(remove.calls.allArgs()).toEqual(add.calls.allArgs());
  });

  it('aborts 100,000 waiting tasks without overflowing the stack', async () => {
    const { queue, addMany } = setUp({ concurrency: 1 });
    const controller = new AbortController();
    const all = Promise.allSettled(addMany(100_000, 0, { signal: controller.signal }));
    controller.abort();
    await all;
    expect(queue.counts.canceled).toBe(100_000);
  });

  it('runs 100,000 synchronous tasks, and a chain as long, without overflowing the stack', async () => {
    const { queue } = setUp({ autoStart: false });
    times(100_000, () => queue.addDetached(() => ({ then: (resolve) => resolve() })));
    const link = (left) => queue.addDetached(() => left && link(left - 1));
    link(99_999);
    await queue.start().onIdle();
    expect(queue.counts.completed).toBe(200_000);
  });

  it('holds no timer after tasks finish early in a long window', async () => {
    const { queue, clock, addMany } = setUp({
      intervalCap: 3,
      interval: 20_000,
      timeout: 9000,
      transit: 100,
    });
    addMany(3);
    await queue.onIdle();
    expect(clock.timerCount).toBe(0);
  });

  it('ends with maxWait the deadlock of tasks that await their own children', async () => {
    const { queue, clock } = setUp({ concurrency: 2, maxWait: 1000 });
    const parent = async () => (await clock.sleep(1), queue.add(() => 'child'));
    const parents = times(2, () => watch(queue.add(parent)));
    await clock.advance(1001);
    expect(parents.map(({ value }) => value)).toEqual(times(2, () => jasmine.any(ExpiredError)));
  });
});
