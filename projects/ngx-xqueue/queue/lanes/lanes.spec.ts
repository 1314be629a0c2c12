import { XPriorityQueue, XQueue, XSimpleSequentialQueue } from 'ngx-xqueue/core';
import { never, setUp, times, watch } from '../../testing/harness.spec-helper';

/** Adds a task for each name. Its first letter is its lane, and `n` stands for none. */
function addNamed({ queue, task }, names, duration = 10, options = {}) {
  for (const name of names.split(' '))
    queue.add(task(duration, name), {
      lane: name[0] === 'n' ? undefined : name[0],
      id: name,
      ...options,
    });
}

describe('lanes', () => {
  it('run one task each, side by side', async () => {
    const test = setUp();
    addNamed(test, 'a1 a2 b1 a3 b2');
    await test.clock.advance(100);
    expect(test.names).toEqual(['a1', 'b1', 'a2', 'b2', 'a3']);
    expect(test.starts).toEqual([0, 0, 10, 10, 20]);
  });

  it('take turns, with the tasks that have no lane as one more', async () => {
    const test = setUp({ concurrency: 1, autoStart: false });
    addNamed(test, 'a1 a2 a3 n1 n2 n3 n4 b1 b2');
    const foreseen = test.queue.inspect().map(({ id }) => id);
    test.queue.start();
    await test.clock.advance(100);
    expect(test.names.join(' ')).toBe('a1 n1 b1 a2 n2 b2 a3 n3 n4');
    expect(foreseen).toEqual(test.names);
  });

  it('are chosen by priority, which never reorders one', async () => {
    const test = setUp({ concurrency: 1, autoStart: false });
    addNamed(test, 'a1 b1 c1');
    addNamed(test, 'a2 d1', 10, { priority: 5 });
    test.queue.setPriority('c1', 1);
    test.queue.start();
    await test.clock.advance(100);
    expect(test.names.join(' ')).toBe('d1 c1 a1 a2 b1');
  });

  it("stay busy through a retry's backoff, and hold no slot meanwhile", async () => {
    const test = setUp({ concurrency: 1 });
    const flaky = ({ attempt }) => (attempt === 1 ? Promise.reject() : test.task(0, 'retry')());
    test.queue.add(flaky, { lane: 'a', retry: { retries: 1, delay: 500 } });
    addNamed(test, 'a2 b1');
    await test.clock.advance(1000);
    expect([test.names, test.starts]).toEqual([
      ['b1', 'retry', 'a2'],
      [0, 500, 500],
    ]);
  });

  for (const [how, options, end] of [
    ['timed out', { timeout: 20, throwOnTimeout: false }, () => {}],
    ['was canceled', {}, (queue) => queue.cancel('a1')],
  ]) {
    it(`stay busy until a function that ${how} has returned`, async () => {
      const test = setUp({ concurrency: 1 });
      addNamed(test, 'a1', 300, options);
      addNamed(test, 'a2 b1');
      await test.clock.advance(20);
      end(test.queue);
      await test.clock.advance(1000);
      expect([test.names, test.starts]).toEqual([
        ['a1', 'b1', 'a2'],
        [0, 20, 300],
      ]);
    });
  }

  it('are not freed twice by a thenable that calls back twice', async () => {
    const test = setUp();
    test.queue.add(() => ({ then: (resolve) => (resolve(), resolve()) }), { lane: 'a' });
    addNamed(test, 'a2 a3');
    await test.clock.advance(100);
    expect(test.starts).toEqual([0, 10]);
  });

  it('take any string for a name', async () => {
    const { queue, clock, starts, task } = setUp();
    for (const lane of ['', '__proto__', '', '__proto__']) queue.add(task(10), { lane });
    await clock.advance(100);
    expect(starts).toEqual([0, 0, 10, 10]);
  });

  it('have limits of their own, which an empty lane remembers', async () => {
    const test = setUp({ perLane: { concurrency: 2, rateLimit: { limit: 3, interval: 1000 } } });
    addNamed(test, 'a1 a2 a3 n1 n2 n3 n4');
    await test.clock.advance(100);
    expect(test.clock.timerCount).toBe(0);
    addNamed(test, 'a4 b1');
    expect(test.queue.isRateLimited).toBe(true);
    await test.clock.advance(1000);
    expect(test.names.join(' ')).toBe('a1 a2 n1 n2 n3 n4 a3 b1 a4');
    expect(test.starts.slice(-3)).toEqual([10, 100, 1000]);
    await expectAsync(test.queue.add(never, { lane: 'a', cost: 4 })).toBeRejectedWithError(
      TypeError,
      /at most 3/,
    );
  });

  it('are left to a custom queueClass', () => {
    const lanes = [];
    class Custom extends XPriorityQueue {
      enqueue(run, options) {
        lanes.push(options.lane);
        super.enqueue(run, options);
      }
    }
    const test = setUp({ queueClass: Custom });
    addNamed(test, 'a1 a2');
    expect([lanes, test.starts]).toEqual([
      ['a', 'a'],
      [0, 0],
    ]);
  });

  it("change nothing of a sequential queue's order", async () => {
    spyOn(console, 'warn');
    const queue = new XSimpleSequentialQueue();
    const order = [];
    await Promise.all([...'aaabb'].map((lane, i) => queue.add(() => order.push(i), { lane })));
    expect(order).toEqual([0, 1, 2, 3, 4]);
  });

  it('settle every task when cleared or destroyed', async () => {
    const { queue, clock } = setUp({ perLane: { rateLimit: { limit: 1, interval: 1000 } } });
    const add = () =>
      times(6, (i) => watch(queue.add(i % 2 ? never : () => 0, { lane: `${i % 2}` })));
    const results = add();
    await clock.advance();
    queue.clear();
    results.push(...add());
    queue.destroy();
    await clock.advance();
    expect(results.filter(({ state }) => state === 'pending')).toEqual([]);
    expect(clock.timerCount).toBe(0);
  });

  it('refuse bad values', async () => {
    for (const [options, message] of [
      [{ perLane: 2 }, /perLane must be an object/],
      [{ perLane: { concurrency: 0 } }, /perLane.concurrency must be/],
      [{ perLane: { rateLimit: { limit: 1 } } }, /perLane.rateLimit.interval must be/],
      [{ reserve: {} }, /reserve.share must be/],
      [{ reserve: { share: 10 } }, /reserve.share must be a number from 0 to 1/],
      [{ reserve: { share: 0.1, priority: 'high' } }, /reserve.priority must be/],
      [{ rateLimit: { limit: 1, interval: 1, unit: 'tokens' } }, /rateLimit.unit must be/],
      [{ rateLimit: { limit: 0.5, interval: 1, unit: 'requests' } }, /at least 1 request/],
    ])
      expect(() => new XQueue(options)).toThrowError(TypeError, message);
    for (const name of ['lane', 'label', 'actualCost'])
      await expectAsync(new XQueue().add(never, { [name]: 7 })).toBeRejectedWithError(
        TypeError,
        new RegExp(`${name} must be`),
      );
  });
});
