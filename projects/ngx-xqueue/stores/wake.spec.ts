import { applyStoreRequest, createStore, XQueue } from 'ngx-xqueue/core';
import { ManualClock } from 'ngx-xqueue/testing';

describe('a queue whose timers do not fire, as in a hidden tab', () => {
  function storeWithMessages(clock) {
    const watchers = new Map();
    let stored;
    return createStore({
      async exchange(_, request) {
        const { state, answer } = applyStoreRequest(stored, request, clock.now());
        stored = state;
        for (const client of answer.wake ?? []) clock.setTimer(() => watchers.get(client)?.(), 1);
        return answer;
      },
      watch(client, wake) {
        watchers.set(client, wake);
        return () => watchers.delete(client);
      },
    });
  }

  for (const lateness of [0, 80, 900]) {
    for (const limit of [1, 5]) {
      it(`is woken by one that is once ${lateness} ms late, at ${limit} a second`, async () => {
        const clock = new ManualClock();
        const now = () => clock.now();
        const store = storeWithMessages(clock);
        const join = (setTimer) =>
          new XQueue({
            name: 'api',
            store,
            rateLimit: { limit, interval: 1000 },
            clock: { now, setTimer },
          });
        const hidden = join(() => () => undefined);
        const isBlocked = (time) => time >= 1000 && time < 1000 + lateness;
        const visible = join((callback, wait) =>
          clock.setTimer(callback, isBlocked(now() + wait) ? 1000 + lateness - now() : wait),
        );
        const starts = [];
        const add = (queue, name) => void queue.add(() => starts.push(name));

        for (let i = 0; i < limit; i++) add(visible, 'visible');
        await clock.advance(10);
        add(hidden, 'hidden');
        await clock.advance(10);
        for (let i = 0; i < 10 * limit; i++) add(visible, 'visible');
        await clock.advance(6000);

        expect(starts).toContain('hidden');
      });
    }
  }
});
