import { applyStoreRequest, createStore, XQueue } from 'ngx-xqueue/core';
import { ManualClock } from 'ngx-xqueue/testing';

describe("a store that loses a lane's state", () => {
  const LOST =
    'ngx-xqueue: the store has lost its record of what lane "a" of queue "api" has spent';
  let clock, states, backend, starts, errors;

  beforeEach(() => {
    clock = new ManualClock();
    states = new Map();
    starts = [];
    errors = [];
    backend = {
      async exchange(name, request) {
        const { state, answer } = applyStoreRequest(states.get(name), request, clock.now());
        states.set(name, state);
        return answer;
      },
    };
  });

  function join(onStoreError) {
    const perLane = { rateLimit: { limit: 2, interval: 10_000 } };
    const store = createStore(backend);
    const queue = new XQueue({ name: 'api', store, clock, perLane, onStoreError });
    queue.on('storeError', (error: Error) => errors.push(error.message));
    return (lane) => void queue.add(() => starts.push(`${lane} at ${clock.now()}`), { lane });
  }

  /** Two queues spend the quota of lane "a" together. Returns the first one's `add`. */
  async function spendLane(onStoreError) {
    const add = join(onStoreError);
    add('a');
    join(onStoreError)('a');
    await clock.advance(3000);
    starts.length = 0;
    return add;
  }

  it('is reported once, and by default the lane goes on', async () => {
    const add = await spendLane('local');
    states.clear();
    add('a');
    await clock.advance(20_000);
    expect([errors, starts]).toEqual([[LOST], ['a at 3000']]);
  });

  it("holds only that lane with onStoreError 'wait', in every queue", async () => {
    const add = await spendLane('wait');
    states.delete('api/lane/a');
    add('a');
    add('b');
    await clock.advance();
    join('wait')('a');
    await clock.advance(20_000);
    expect([errors, starts]).toEqual([[LOST], ['b at 3000', 'a at 10250', 'a at 10250']]);
  });

  it('still holds the lane if the store fails just after the loss has shown', async () => {
    const add = await spendLane('wait');
    states.clear();
    const { exchange } = backend;
    let calls = 0;
    backend.exchange = (name, request) =>
      ++calls === 2 ? Promise.reject(new Error('down')) : exchange(name, request);
    add('a');
    await clock.advance(7000);
    expect([errors, starts]).toEqual([[LOST, 'down'], []]);
    await clock.advance(1000);
    expect(starts.length).toBe(1);
  });

  it('is reported if the state is damaged, and the window is waited out', async () => {
    const add = await spendLane('local');
    states.set('api/lane/a', { version: 1 });
    add('a');
    await clock.advance(20_000);
    expect([errors, starts]).toEqual([[LOST], ['a at 13000']]);
  });

  it('is no loss once nothing in the state counts', async () => {
    const add = await spendLane('wait');
    await clock.advance(17_000);
    states.clear();
    add('a');
    await clock.advance();
    expect([errors, starts]).toEqual([[], ['a at 20000']]);
  });

  it('is not suspected because an answer about an expired state comes late', async () => {
    const add = join('wait');
    const { exchange } = backend;
    backend.exchange = async (name, request) => {
      backend.exchange = () => Promise.reject(new Error('down'));
      const answer = await exchange(name, request);
      await clock.sleep(25_000);
      return answer;
    };
    add('a');
    await clock.advance(20_000);
    states.clear();
    backend.exchange = exchange;
    await clock.advance(6000);
    add('a');
    await clock.advance(1000);
    expect([errors.includes(LOST), starts.length]).toEqual([false, 2]);
  });
});
