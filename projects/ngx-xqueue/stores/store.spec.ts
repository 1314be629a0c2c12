import fc from 'fast-check';
import { applyStoreRequest, createStore, memoryStore, TimeoutError, XQueue } from 'ngx-xqueue/core';
import { ManualClock } from 'ngx-xqueue/testing';
import { never, times, watch } from '../testing/harness.spec-helper';

describe('a store, on the manual clock', () => {
  let clock, backend, store, starts;

  /** A backend of one's own, as the guide shows it, with a network in between. */
  function reset() {
    clock = new ManualClock();
    starts = [];
    backend = {
      state: undefined,
      calls: 0,
      jump: 0,
      delay: () => 0,
      async exchange(_, request) {
        this.calls++;
        await clock.sleep(this.delay());
        const { state, answer } = applyStoreRequest(
          this.state && JSON.parse(this.state),
          request,
          clock.now() + this.jump,
        );
        this.state = JSON.stringify(state);
        await clock.sleep(this.delay());
        return answer;
      },
    };
    store = createStore(backend);
  }
  beforeEach(reset);

  const join = (options = {}) =>
    new XQueue({ name: 'api', store, clock, rateLimit: { limit: 1, interval: 1000 }, ...options });
  const note = () => void starts.push(clock.now());

  it('is never passed by any mix of queues, delays, costs and cancellations', async () => {
    const between = (min, max) => fc.integer({ min, max });
    const task = fc.record({
      queue: between(0, 3),
      cost: between(1, 3),
      gap: between(0, 60),
      out: between(0, 50),
      cancelAfter: fc.option(between(0, 99), { freq: 2 }),
    });
    const tasks = fc.array(task, { minLength: 30, maxLength: 30 });
    const delays = fc.array(fc.oneof(between(0, 10), between(0, 200)), {
      minLength: 7,
      maxLength: 7,
    });
    const property = fc.asyncProperty(tasks, delays, async (tasks, delays) => {
      reset();
      let turn = 0;
      backend.delay = () => delays[turn++ % 7];
      const rateLimit = [
        { limit: 4, interval: 300 },
        { limit: 9, interval: 1500 },
      ];
      const queues = times(4, () => join({ rateLimit, transit: 50 }));
      const arrivals = [];
      const results = [];
      for (const [id, { queue, cost, gap, out, cancelAfter }] of tasks.entries()) {
        const send = async () => (await clock.sleep(out), arrivals.push({ at: clock.now(), cost }));
        results.push(watch(queues[queue].add(send, { cost, id: `${id}` })));
        if (cancelAfter !== null) clock.setTimer(() => queues[queue].cancel(`${id}`), cancelAfter);
        await clock.advance(gap);
      }
      await clock.advance(60_000);
      const spent = (from, interval) =>
        arrivals.reduce(
          (sum, { at, cost }) => sum + (at >= from && at < from + interval ? cost : 0),
          0,
        );
      const isKept = rateLimit.every(({ limit, interval }) =>
        arrivals.every(({ at }) => spent(at, interval) <= limit),
      );
      return isKept && results.every(({ state }) => state !== 'pending') && !clock.timerCount;
    });
    await expectAsync(fc.assert(property, { seed: 2026, numRuns: 40 })).toBeResolved();
  });

  it('waits without polling', async () => {
    for (const queue of times(3, () => join({ rateLimit: { limit: 1, interval: 60_000 } })))
      queue.add(note);
    await clock.advance(59_000);
    expect([starts, backend.calls < 10]).toEqual([[0], true]);
  });

  it('gives back a grant that was on its way when its task was canceled', async () => {
    backend.delay = () => 10;
    const queue = join({ rateLimit: { limit: 1, interval: 60_000 } });
    queue.add(note, { id: 'a' });
    await clock.advance(15);
    queue.cancel('a');
    await clock.advance(85);
    join({ rateLimit: queue.rateLimit }).add(note);
    await clock.advance(100);
    expect(starts).toEqual([120]);
  });

  it('frees what a dead holder had after its transit, and skips a dead waiter', async () => {
    const deadClock = { now: () => clock.now(), setTimer: () => () => {} };
    join({ transit: 300 }).add(never);
    join({ clock: deadClock }).add(never);
    join().add(note);
    await clock.advance(5000);
    expect(starts).toEqual([1300]);
  });

  for (const jump of [-86_400_000, 86_400_000]) {
    it(`stalls for a window at most when the store's clock jumps by ${jump}`, async () => {
      for (const queue of times(3, join)) queue.add(note);
      await clock.advance(500);
      backend.jump = jump;
      await clock.advance(2600);
      expect(starts.length).toBe(3);
    });
  }

  it('stalls for a window at most, whichever part of the state is damaged', async () => {
    const paths = (value, path = []) => [
      path,
      ...(value && typeof value === 'object'
        ? Object.keys(value).flatMap((key) => paths(value[key], [...path, key]))
        : []),
    ];
    const rateLimit = [
      { limit: 3, interval: 1000 },
      { limit: 3, interval: 1000, burst: 3 },
    ];
    times(4, (i) => join({ rateLimit, transit: 100 }).add(i ? never : note));
    await clock.advance(50);
    const whole = backend.state;
    const late = [];
    for (const path of paths({ state: JSON.parse(whole) }).slice(1)) {
      for (const rubbish of [null, 'x', 1e15, -1e15, [], {}]) {
        if (path.at(-1) === 'version' && rubbish === 1e15) continue;
        const root = { state: JSON.parse(whole) };
        path.slice(0, -1).reduce((parent, key) => parent[key], root)[path.at(-1)] = rubbish;
        reset();
        Object.assign(backend, { state: JSON.stringify(root.state), jump: 50 });
        join({ rateLimit }).add(note);
        // The window, and the life of the grants that were under way.
        await clock.advance(1000 + 350);
        if (!starts.length) late.push(`${path.join('.')} = ${JSON.stringify(rubbish)}`);
      }
    }
    expect(late).toEqual([]);
  });

  it('opens version 1 of the stored state', async () => {
    backend.state =
      '{"version":1,"now":5000,"offset":5000,"expiresAt":6350,"span":1000,"heldUntil":5100,"log":[{"at":4400,"total":1}],"fullAt":[],' +
      '"flights":[{"id":"a","cost":1,"landsAt":5200,"isUsed":true}],"line":[{"client":"b","cost":1,"dueAt":5010}]}';
    join({ rateLimit: { limit: 3, interval: 1000 } }).addAll([note, note, note]);
    await clock.advance(2000);
    expect(starts).toEqual([100, 400, 1100]);
  });

  it('leaves newer state alone, and says why', async () => {
    backend.state = '{"version":2}';
    const errors = [];
    join()
      .on('storeError', (error) => errors.push(error.message))
      .add(note);
    await clock.advance();
    expect([backend.state, errors, starts]).toEqual([
      '{"version":2}',
      [jasmine.stringContaining('format 2')],
      [0],
    ]);
  });

  for (const [how, fail, noticedAt] of [
    ['fails', () => Promise.reject('down'), 0],
    ['hangs', never, 2000],
  ]) {
    it(`goes on under the local limit while the store ${how}, and shares again afterwards`, async () => {
      const exchange = spyOn(backend, 'exchange').and.callFake(fail);
      const errors = [];
      const queue = join().on('storeError', (error) => errors.push(error));
      queue.addAll([note, note]);
      await clock.advance(10_000);
      expect([starts, errors[0], clock.timerCount]).toEqual([
        [noticedAt, noticedAt + 1000],
        noticedAt ? jasmine.any(TimeoutError) : 'down',
        0,
      ]);
      exchange.and.callThrough();
      queue.addAll(times(5, () => note));
      await clock.advance(10_000);
      join().holdFor(5000);
      await clock.advance();
      queue.add(note);
      await clock.advance(5000);
      expect(starts.at(-1)).toBe(25_000);
    });

    it(`waits while the store ${how}, if told to`, async () => {
      const exchange = spyOn(backend, 'exchange').and.callFake(fail);
      join({ onStoreError: 'wait' }).add(note);
      await clock.advance(60_000);
      expect([starts, exchange.calls.count() < 70]).toEqual([[], true]);
      exchange.and.callThrough();
      await clock.advance(3000);
      expect(starts.length).toBe(1);
    });
  }

  it('needs a name', () => {
    expect(() => new XQueue({ store: memoryStore() })).toThrowError(
      TypeError,
      /name must be set when store is/,
    );
  });
});
