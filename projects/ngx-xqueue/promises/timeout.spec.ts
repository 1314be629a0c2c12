import { AbortError, TimeoutError, XCancelable, xTimeout } from 'ngx-xqueue/core';
import { ManualClock } from 'ngx-xqueue/testing';
import { never, watch } from '../testing/harness.spec-helper';

describe('xTimeout', () => {
  let clock;
  beforeEach(() => (clock = new ManualClock()));

  async function outcomeOf(input, options = {}) {
    const seen = watch(xTimeout(input, { milliseconds: 100, clock, ...options }));
    await clock.advance(100);
    return [seen.state, seen.value];
  }

  it('follows an input that is in time, and stops its timer', async () => {
    expect(await xTimeout(Promise.resolve(1), { milliseconds: 100, clock })).toBe(1);
    expect(clock.timerCount).toBe(0);
    expect(await outcomeOf(Promise.reject('own'))).toEqual(['rejected', 'own']);
  });

  it('ends as its message and fallback say', async () => {
    const error = new RangeError('mine');
    expect(await outcomeOf(never())).toEqual([
      'rejected',
      new TimeoutError('Timed out after 100 ms'),
    ]);
    expect(await outcomeOf(never(), { message: 'Slow' })).toEqual([
      'rejected',
      new TimeoutError('Slow'),
    ]);
    expect(await outcomeOf(never(), { message: error })).toEqual(['rejected', error]);
    expect(await outcomeOf(never(), { message: false })).toEqual(['resolved', undefined]);
    expect(await outcomeOf(never(), { fallback: async () => 'spare' })).toEqual([
      'resolved',
      'spare',
    ]);
  });

  it('cancels a cancelable input', async () => {
    const input = new XCancelable(() => {});
    expect(await outcomeOf(input)).toEqual(['rejected', jasmine.any(TimeoutError)]);
    expect(input.isCanceled).toBe(true);
  });

  it('rejects on abort, before or after the call', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const first = outcomeOf(never(), { signal });
    controller.abort();
    expect((await first)[1] instanceof AbortError).toBe(true);
    expect(await outcomeOf(never(), { signal })).toEqual(['rejected', signal.reason]);
  });

  it('waits without end after clear()', async () => {
    const limited = xTimeout(
      clock.sleep(500).then(() => 'late'),
      { milliseconds: 100, clock },
    );
    limited.clear();
    await clock.advance(500);
    expect(await limited).toBe('late');
  });

  it('uses custom timers', async () => {
    const customTimers = {
      setTimeout: (callback, delay) => clock.setTimer(callback, delay),
      clearTimeout: (stop) => stop(),
    };
    expect(await outcomeOf(never(), { customTimers, clock: undefined })).toEqual([
      'rejected',
      jasmine.any(TimeoutError),
    ]);
  });

  it('rejects bad options', async () => {
    await expectAsync(xTimeout(never(), { milliseconds: 0 })).toBeRejectedWithError(
      TypeError,
      /milliseconds/,
    );
  });
});
