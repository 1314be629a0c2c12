import { TimeoutError } from 'ngx-xqueue/core';
import { observe } from '../../testing/harness.spec-helper';
import { answer, setUpHttp } from '../http.spec-helper';

/** A route whose `isThrottled` waits for the spec, which settles each of `verdicts`. */
function setUp(queue = {}, retry = {}) {
  const verdicts = [];
  const isThrottled = () => new Promise((resolve, reject) => verdicts.push({ resolve, reject }));
  const route = { isThrottled, retry: { methods: ['POST'], ...retry } };
  return { verdicts, ...setUpHttp({ queue: { concurrency: 1, ...queue }, route }) };
}

describe('A route whose isThrottled gives a promise', () => {
  it('keeps the slot until it resolves, and sends an accepted write once', async () => {
    const { http, sent, clock, verdicts, queue } = setUp();
    const seen = observe(http.post('/api', {}));
    answer(sent()[0]);
    await clock.advance(100);
    expect([seen.values, seen.isComplete, queue.pending()]).toEqual([[], false, 1]);
    verdicts[0].resolve(false);
    await clock.advance(60_000);
    expect([seen.values, seen.isComplete, sent().length]).toEqual([['body'], true, 0]);
  });

  for (const status of [200, 400]) {
    it(`holds the queue and retries if it calls a ${status} a refusal`, async () => {
      const { getMany, sent, clock, verdicts } = setUp();
      const [seen] = getMany(2);
      answer(sent()[0], status, { 'Retry-After': '2' }, 'busy');
      verdicts[0].resolve(true);
      await clock.advance(1999);
      expect(sent()).toEqual([]);
      await clock.advance(1);
      answer(sent()[0]);
      verdicts[1].resolve(false);
      await clock.advance(0);
      answer(sent()[0]);
      verdicts[2].resolve(false);
      await clock.advance(0);
      expect(seen.values).toEqual(['body']);
    });
  }

  it('fails the request with a rejection', async () => {
    const { get, sent, clock, verdicts, queue } = setUp();
    const seen = get();
    answer(sent()[0]);
    verdicts[0].reject('broken');
    await clock.advance(0);
    expect([seen.values, seen.error, queue.pending()]).toEqual([[], 'broken', 0]);
  });

  it('frees the slot of a request that is canceled meanwhile', async () => {
    const { getMany, sent, clock, verdicts } = setUp();
    const [first] = getMany(2);
    answer(sent()[0]);
    first.subscription.unsubscribe();
    expect(sent().length).toBe(1);
    verdicts[0].resolve(true);
    await clock.advance(60_000);
    expect(sent()).toEqual([]);
  });

  it('times out on one that never settles', async () => {
    const { get, sent, clock } = setUp({ timeout: 10 });
    const seen = get();
    answer(sent()[0]);
    await clock.advance(10);
    expect(seen.error).toBeInstanceOf(TimeoutError);
  });

  for (const settle of ['resolve', 'reject']) {
    it(`leaves a later attempt alone if an earlier one's comes to ${settle}`, async () => {
      const { get, sent, clock, verdicts } = setUp({ timeout: 10 }, { transient: true, delay: 0 });
      const seen = get();
      answer(sent()[0], 200, {}, 'old');
      await clock.advance(10);
      verdicts[0][settle](false);
      await clock.advance(0);
      answer(sent()[0], 200, {}, 'new');
      verdicts[1].resolve(false);
      await clock.advance(0);
      expect(seen.values).toEqual(['new']);
    });
  }
});
