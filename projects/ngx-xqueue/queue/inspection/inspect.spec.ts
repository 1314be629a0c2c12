import { CancelError, createStore } from 'ngx-xqueue/core';
import { never, setUp, watch } from '../../testing/harness.spec-helper';

const rateLimit = { limit: 1, interval: 1000 };

describe('inspect', () => {
  it('lists the running tasks, and then the waiting ones in their order', async () => {
    const { queue, clock } = setUp({ concurrency: 1 });
    queue.add(never, { label: 'Report' });
    await clock.advance(50);
    queue.add(never, { lane: 'a', cost: 2 });
    queue.add(never, { id: 'urgent', priority: 1 });
    const plain = { label: undefined, lane: undefined, priority: 0, cost: 1 };
    const waiting = { ...plain, state: 'waiting', attempt: 0, since: 50, waitingFor: 'slot' };
    expect(queue.inspect()).toEqual([
      { ...plain, id: '#1', label: 'Report', state: 'running', attempt: 1, since: 0 },
      { ...waiting, id: 'urgent', priority: 1, position: 1 },
      { ...waiting, id: '#2', lane: 'a', cost: 2, position: 2 },
    ]);
  });

  for (const [reason, options, taskOptions, prepare] of [
    ['slot', { concurrency: 1 }],
    ['lane', {}, { lane: 'a' }],
    ['rateLimit', { rateLimit }],
    ['rateLimit', { perLane: { concurrency: 2, rateLimit } }, { lane: 'a' }],
    ['reserve', { concurrency: 2, reserve: { share: 0.5 } }],
    ['reserve', { rateLimit: { ...rateLimit, limit: 2 }, reserve: { share: 0.5 } }],
    ['server', {}, {}, (queue) => queue.holdFor(1000)],
    ['store', { name: 'api', store: createStore({ exchange: never }) }],
    ['paused', {}, {}, (queue) => queue.pause()],
  ]) {
    it(`names the wait for ${reason} with ${JSON.stringify(options)}`, () => {
      const { queue } = setUp(options);
      queue.add(never, taskOptions);
      prepare?.(queue);
      queue.add(never, taskOptions);
      expect(queue.inspect()[1].waitingFor).toBe(reason);
    });
  }

  it('puts a retry, and its lane, behind the tasks that will pass it', async () => {
    const { queue, clock } = setUp({ concurrency: 1, retry: { retries: 1, delay: 1000 } });
    queue.add(() => clock.sleep(10).then(() => Promise.reject()), { id: 'a1', lane: 'a' });
    queue.add(never, { id: 'a2', lane: 'a' });
    queue.add(never, { id: 'n1' });
    queue.add(never, { id: 'n2' });
    await clock.advance(100);
    expect(queue.inspect().map(({ id, waitingFor, since }) => [id, waitingFor, since])).toEqual([
      ['n1', undefined, 10],
      ['n2', 'slot', 0],
      ['a1', 'retry', 10],
      ['a2', 'lane', 0],
    ]);
  });

  it('changes nothing', async () => {
    const exchange = jasmine.createSpy().and.resolveTo({ granted: false, wait: 500, heldFor: 0 });
    const { queue, clock } = setUp({
      name: 'api',
      store: createStore({ exchange }),
      reserve: { share: 0.5 },
    });
    queue.add(never);
    await clock.advance();
    const first = queue.inspect();
    await clock.advance();
    expect([queue.inspect(), exchange.calls.count(), queue.sizeBy({ id: '#1' })]).toEqual([
      first,
      1,
      0,
    ]);
  });
});

describe('the id that a queue makes up', () => {
  for (const listsFirst of [false, true]) {
    it(`gives way to a task with that id, added ${listsFirst ? 'after' : 'before'} the listing`, async () => {
      const { queue, clock } = setUp();
      const unnamed = watch(queue.add(never));
      if (listsFirst) queue.inspect();
      const named = watch(queue.add(never, { id: '#1' }));
      const ids = queue.inspect().map(({ id }) => id);
      queue.cancel('#1');
      await clock.advance();
      expect([ids, unnamed.state, named.state]).toEqual([['##1', '#1'], 'pending', 'rejected']);
      queue.cancel(ids[0]);
      await clock.advance();
      expect(unnamed.value).toBeInstanceOf(CancelError);
    });
  }
});
