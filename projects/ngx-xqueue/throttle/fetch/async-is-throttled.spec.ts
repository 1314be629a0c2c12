import { XQueue } from 'ngx-xqueue/core';
import { queuedFetch } from 'ngx-xqueue/fetch';
import { ManualClock } from 'ngx-xqueue/testing';
import { until, watch } from '../../testing/harness.spec-helper';

const URL = 'https://api.test/items';

describe('queuedFetch whose isThrottled gives a promise', () => {
  it('finds a refusal in the body, and leaves the caller the last body', async () => {
    const bodies = [{ isBusy: true }, { isBusy: false }];
    const clock = new ManualClock();
    const queue = new XQueue({ clock });
    const send = queuedFetch(queue, {
      fetch: async () => Response.json(bodies.shift(), { headers: { 'Retry-After': '1' } }),
      isThrottled: async (response) => (await response.clone().json()).isBusy,
      retry: { methods: ['POST'] },
    });
    const seen = watch(send(URL, { method: 'POST' }));
    await until(() => queue.counts.retried);
    await clock.advance(1000);
    await until(() => seen.state === 'resolved');
    expect(await seen.value.json()).toEqual({ isBusy: false });
  });

  it('rejects with its rejection, and lets the body go', async () => {
    const cancel = jasmine.createSpy();
    const send = queuedFetch(new XQueue(), {
      fetch: async () => new Response(new ReadableStream({ cancel })),
      isThrottled: () => Promise.reject('broken'),
    });
    await expectAsync(send(URL)).toBeRejectedWith('broken');
    expect(cancel).toHaveBeenCalled();
  });

  it('can be aborted meanwhile', async () => {
    const queue = new XQueue();
    const controller = new AbortController();
    const isThrottled = jasmine.createSpy().and.returnValue(new Promise(() => {}));
    const send = queuedFetch(queue, { fetch: async () => new Response(), isThrottled });
    const response = send(URL, { signal: controller.signal });
    await until(() => isThrottled.calls.any());
    expect(queue.pending).toBe(1);
    controller.abort('stop');
    await expectAsync(response).toBeRejectedWith('stop');
    expect(queue.pending).toBe(0);
  });
});
