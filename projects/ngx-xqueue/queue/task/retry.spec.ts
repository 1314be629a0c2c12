import { XQueue } from 'ngx-xqueue/core';
import { setUp, uncaughtDuring, watch } from '../../testing/harness.spec-helper';

describe('a retry', () => {
  const fail = () => {
    throw new Error('no');
  };

  for (const [how, task, delay] of [
    ['throws', fail, 0],
    ['rejects', async () => fail(), () => 0],
    ['is a thenable that fails at once', () => ({ then: (_, reject) => reject('no') }), 0],
  ]) {
    it(`with no delay lets timers run, if the task ${how}`, async () => {
      const options = { retry: { retries: Infinity, delay }, signal: AbortSignal.timeout(5) };
      const queue = new XQueue();
      const outcomes = await Promise.allSettled([
        queue.add(task, options),
        queue.add(task, options),
      ]);
      expect(outcomes.map(({ reason }) => reason.name)).toEqual(['TimeoutError', 'TimeoutError']);
    });
  }

  it('is not made on the word of a promise, which is reported', async () => {
    const { queue, clock } = setUp({ retry: { retries: 3, when: async () => false } });
    let result;
    const errors = await uncaughtDuring(async () => {
      result = watch(queue.add(fail));
      await clock.advance(10_000);
    });
    expect([result.value.message, queue.counts.retried]).toEqual(['no', 0]);
    expect(errors.map(String)).toEqual([
      jasmine.stringMatching(/TypeError.*retry.when\(\) must be a boolean/),
    ]);
  });
});
