import { TimeoutError, XQueue } from 'ngx-xqueue/core';
import { queuedFetch } from 'ngx-xqueue/fetch';
import { ManualClock } from 'ngx-xqueue/testing';
import { until, watch } from '../../testing/harness.spec-helper';

const URL = 'https://api.test/items';
const bytes = (text) => new TextEncoder().encode(text);

/** Each answer has a body that the spec writes, through `bodies`. */
function setUp(queueOptions = {}, options = {}) {
  const clock = new ManualClock();
  const queue = new XQueue({ clock, concurrency: 1, ...queueOptions });
  const bodies = [];
  const cancel = jasmine.createSpy();
  const fetch = async (_, { signal }) => {
    const start = (body) => {
      bodies.push(body);
      signal.onabort = () => body.error(signal.reason);
    };
    return new Response(new ReadableStream({ start, cancel }));
  };
  const send = queuedFetch(queue, { fetch, slotUntil: 'body', ...options });
  return { clock, queue, bodies, cancel, send };
}

describe("queuedFetch with slotUntil: 'body'", () => {
  it('keeps the slot for as long as a reader waits for the body', async () => {
    const { send, clock, bodies } = setUp();
    const first = send(URL);
    send(URL);
    const text = (await first).text();
    await clock.advance(60_000);
    expect(bodies.length).toBe(1);
    bodies[0].enqueue(bytes('all'));
    bodies[0].close();
    expect(await text).toBe('all');
    await until(() => bodies.length === 2);
  });

  it('frees it when a short body has come, although nobody reads it', async () => {
    const { send, queue, bodies } = setUp();
    const response = await send(URL);
    bodies[0].enqueue(bytes('all'));
    bodies[0].close();
    await queue.onIdle();
    expect(await response.text()).toBe('all');
  });

  it('frees it after 5 s if nobody reads, and keeps the body readable', async () => {
    const { send, queue, clock, bodies } = setUp();
    const response = await send(URL);
    await clock.advance(4999);
    expect(queue.pending).toBe(1);
    await clock.advance(1);
    expect(queue.pending).toBe(0);
    bodies[0].enqueue(bytes('late'));
    bodies[0].close();
    expect(await response.text()).toBe('late');
  });

  it('frees it 5 s after a reader has stopped', async () => {
    const { send, queue, clock, bodies } = setUp();
    const reader = (await send(URL)).body.getReader();
    await clock.advance(3000);
    bodies[0].enqueue(bytes('a'));
    await reader.read();
    await clock.advance(4999);
    expect(queue.pending).toBe(1);
    await clock.advance(1);
    expect(queue.pending).toBe(0);
  });

  it('frees it and the connection when the body is canceled', async () => {
    const { send, queue, cancel } = setUp();
    await (await send(URL)).body.cancel('enough');
    await queue.onIdle();
    expect(cancel.calls.first().args[0]).toBe('enough');
  });

  it('frees it when the body fails, or the signal aborts it', async () => {
    const { send, queue, bodies } = setUp();
    const broken = await send(URL);
    bodies[0].error('broken');
    await expectAsync(broken.body.getReader().read()).toBeRejectedWith('broken');
    const controller = new AbortController();
    const aborted = await send(URL, { signal: controller.signal });
    controller.abort('stop');
    await expectAsync(aborted.body.getReader().read()).toBeRejectedWith('stop');
    expect(queue.pending).toBe(0);
  });

  it("ends the body at the queue's timeout, and does not send again", async () => {
    const { send, clock, bodies } = setUp({ timeout: 10 }, { retry: { transient: true } });
    const read = watch((await send(URL)).body.getReader().read());
    await clock.advance(60_000);
    await until(() => read.state === 'rejected');
    expect([read.value, bodies.length]).toEqual([jasmine.any(TimeoutError), 1]);
  });

  it('frees it at once for an answer with no body', async () => {
    const { send, queue } = setUp({}, { fetch: async () => new Response(null, { status: 204 }) });
    expect([(await send(URL)).status, queue.pending]).toEqual([204, 0]);
  });

  it('throws for any other choice', () => {
    expect(() => setUp({}, { slotUntil: 'end' })).toThrowError(TypeError, /slotUntil must be/);
  });
});
