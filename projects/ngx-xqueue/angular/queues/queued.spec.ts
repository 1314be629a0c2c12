import { queued, TimeoutError } from 'ngx-xqueue';
import { defer, firstValueFrom, NEVER, of, range, Subject, take, throwError } from 'rxjs';
import { observe, setUp } from '../../testing/harness.spec-helper';

describe('queued', () => {
  it('subscribes when admitted, passes every value on and holds the slot to the end', () => {
    const { queue } = setUp({ concurrency: 1 });
    const [first, second] = [new Subject(), new Subject()];
    const seen = observe(first.pipe(queued(queue)));
    observe(second.pipe(queued(queue)));
    first.next(1);
    first.next(2);
    expect([seen.values, second.observed]).toEqual([[1, 2], false]);
    first.complete();
    expect([seen.isComplete, second.observed]).toEqual([true, true]);
  });

  it('leaves the queue on unsubscribe, waiting or running', () => {
    const { queue } = setUp({ concurrency: 1 });
    const source = new Subject();
    const [running, waiting] = [1, 2].map(() => source.pipe(queued(queue)).subscribe());
    waiting.unsubscribe();
    expect(queue.size).toBe(0);
    running.unsubscribe();
    expect([queue.pending, source.observed, queue.counts.canceled]).toEqual([0, false, 2]);
  });

  it('counts a subscriber that took what it needed as completed', async () => {
    const { queue } = setUp();
    expect(await firstValueFrom(of(1).pipe(queued(queue)))).toBe(1);
    expect(observe(range(0, Infinity).pipe(queued(queue), take(2))).values).toEqual([0, 1]);
    expect([queue.counts.completed, queue.pending]).toEqual([2, 0]);
  });

  it('subscribes again for a retry, and passes the last error on', () => {
    const { queue } = setUp();
    let subscriptions = 0;
    const source = defer(() => throwError(() => ++subscriptions));
    expect(observe(source.pipe(queued(queue, { retry: { retries: 2, delay: 0 } }))).error).toBe(3);
  });

  it('fails on a timeout', async () => {
    const { queue, clock } = setUp({ throwOnTimeout: true });
    const seen = observe(NEVER.pipe(queued(queue, { timeout: 10 })));
    await clock.advance(10);
    expect(seen.error).toBeInstanceOf(TimeoutError);
  });
});
