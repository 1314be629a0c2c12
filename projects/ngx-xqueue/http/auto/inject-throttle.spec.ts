import { Injector } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { injectThrottle } from 'ngx-xqueue/auto';
import { withQueue } from '../../angular/providers/with-queue';
import { injectQueue } from '../../angular/queues/inject-queue';
import { answer } from '../http.spec-helper';
import { quota, retryAfter, SET_UPS, setUpAuto } from './auto.spec-helper';

const stateOf = ({ isThrottled, waiting, resumesAt }) => [
  isThrottled(),
  waiting(),
  resumesAt() && Math.round((resumesAt() - Date.now()) / 1000),
];
const IDLE = [false, 0, undefined];

describe('injectThrottle', () => {
  it('shows a wait, and is throttled until the request has its answer', async () => {
    const { ask, sent, pass, throttle } = setUpAuto();
    expect(stateOf(throttle)).toEqual(IDLE);
    await ask('/api', 429, retryAfter(5));
    expect(stateOf(throttle)).toEqual([true, 1, 5]);
    await pass(5000);
    expect(stateOf(throttle)).toEqual([true, 0, undefined]);
    answer(sent()[0]);
    expect(stateOf(throttle)).toEqual(IDLE);
  });

  it('is idle again once the caller has left', async () => {
    const { ask, throttle } = setUpAuto();
    (await ask('/api', 429, retryAfter(5))).subscription.unsubscribe();
    expect(stateOf(throttle)).toEqual(IDLE);
  });

  it('is idle while nothing waits, though a quota is spent or a wait was too long', async () => {
    const { ask, throttle } = setUpAuto();
    await ask('/api/a', 200, quota(0, 5));
    await ask('/api/b', 429, retryAfter(45));
    expect(stateOf(throttle)).toEqual(IDLE);
  });

  it('counts bulk work that only starts with care, but is not throttled by it', async () => {
    const { getMany, pass, throttle } = setUpAuto();
    getMany(80);
    expect(stateOf(throttle)).toEqual([false, 30, undefined]);
    await pass();
    expect(stateOf(throttle)).toEqual([false, 30, undefined]);
  });

  it('does not blink while a backlog drains', async () => {
    const { getMany, serve, clock, throttle } = setUpAuto();
    getMany(70, { background: true });
    const used = [];
    const reply = () => {
      const window = Math.floor(clock.now() / 2000);
      used[window] = (used[window] ?? 0) + 1;
      return [200, quota(10 - used[window], Math.ceil(2 * (window + 1) - clock.now() / 1000))];
    };
    const shown = [false];
    while (clock.now() < 16_000) {
      await serve(50, reply);
      if (shown.at(-1) !== throttle.isThrottled()) shown.push(throttle.isThrottled());
    }
    expect([shown, Math.max(...used)]).toEqual([[false, true, false], 10]);
  });

  it('needs an injection context, or an injector', () => {
    expect(() => injectThrottle()).toThrowError(/injectThrottle/);
    expect(stateOf(injectThrottle({ injector: TestBed.inject(Injector) }))).toEqual(IDLE);
  });
});

for (const [name, argumentsFor] of Object.entries(SET_UPS)) {
  describe(`the reason of injectThrottle(), under ${name},`, () => {
    for (const [reason, status, headers] of [
      ['quota', 200, quota(0, 5)],
      ['refused', 429, retryAfter(5)],
      ['unavailable', 503, retryAfter(5)],
    ]) {
      it(`is ${reason} after a ${status}, until the backlog has drained`, async () => {
        const { ask, get, pass, serve, throttle } = setUpAuto(argumentsFor());
        await ask('/api/items/0', status, headers);
        await pass(100);
        get();
        expect([throttle.reason(), throttle.isThrottled()]).toEqual([reason, true]);
        await serve(5200);
        expect([throttle.reason(), throttle.waiting()]).toEqual([undefined, 0]);
      });
    }

    it("is paused while the app has paused the queue, and unset for the app's own limits", () => {
      const given = argumentsFor({ queue: 'api' });
      const features = [...(given.features ?? []), withQueue('api', { concurrency: 1 })];
      const { getMany, throttle } = setUpAuto({ ...given, features });
      const queue = TestBed.runInInjectionContext(() => injectQueue('api'));
      getMany(2);
      expect([throttle.reason(), throttle.waiting()]).toEqual([undefined, 1]);
      queue.pause();
      expect(throttle.reason()).toBe('paused');
    });
  });
}
