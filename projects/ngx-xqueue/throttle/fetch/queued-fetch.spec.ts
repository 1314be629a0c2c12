import { TimeoutError, XQueue } from 'ngx-xqueue/core';
import { queuedFetch, RateLimitError } from 'ngx-xqueue/fetch';
import { ManualClock } from 'ngx-xqueue/testing';
import { until, watch } from '../../testing/harness.spec-helper';

const URL = 'https://api.test/items';

/** `send` goes to a server that answers with each of `answers` in turn, and then with 200. */
function setUp({ answers = [], queue: queueOptions = {}, ...options } = {}) {
  const clock = new ManualClock();
  const queue = new XQueue({ clock, ...queueOptions });
  const requests = [];
  const fetch = async (input, init) => {
    const request = new Request(input, init);
    const [status, headers] = answers[requests.length] ?? [200];
    requests.push(request);
    if (status === 0) throw new TypeError('Failed to fetch');
    if (status !== 'never') return new Response(`${status}`, { status, headers });
    return new Promise(
      (_, reject) => (request.signal.onabort = () => reject(request.signal.reason)),
    );
  };
  return { clock, queue, requests, send: queuedFetch(queue, { fetch, ...options }) };
}

const LATER = [429, { 'Retry-After': '2' }];

describe('queuedFetch', () => {
  it('waits out a refusal, and resolves the next response', async () => {
    const { send, clock, requests } = setUp({ answers: [LATER] });
    const response = send(URL);
    await clock.advance(1999);
    expect(requests.length).toBe(1);
    await clock.advance(1);
    expect(await (await response).text()).toBe('200');
  });

  it('resolves the last response whatever its status, with its body', async () => {
    const { send, clock } = setUp({ answers: [[404], LATER, LATER], retry: { retries: 1 } });
    expect((await send(URL)).status).toBe(404);
    const refused = send(URL);
    await clock.advance(2000);
    expect(await (await refused).text()).toBe('429');
  });

  it('rejects others with RateLimitError if the wait is too long, at that origin only', async () => {
    const { send } = setUp({ answers: [[429, { 'Retry-After': '3600' }]] });
    expect((await send(URL)).status).toBe(429);
    await expectAsync(send(URL)).toBeRejectedWithError(RateLimitError);
    expect((await send('https://other.test')).status).toBe(200);
  });

  it('retries a network error only if told to', async () => {
    await expectAsync(setUp({ answers: [[0]] }).send(URL)).toBeRejectedWithError(TypeError);
    const { send } = setUp({ answers: [[0], [502]], retry: { transient: true, delay: 0 } });
    expect((await send(URL)).status).toBe(200);
  });

  it('frees the slot once the headers have come', async () => {
    const queue = new XQueue({ concurrency: 1 });
    const send = queuedFetch(queue, { fetch: async () => new Response(new ReadableStream()) });
    await Promise.all([send(URL), send(URL)]);
    expect(queue.pending).toBe(0);
  });

  it('sends URL, headers and body as they were at the call, each time', async () => {
    const { send, clock, requests } = setUp({ answers: [LATER] });
    const url = new globalThis.URL(URL);
    const init = { method: 'post', headers: { a: 'old' }, body: new URLSearchParams('n=old') };
    send(url, init);
    url.pathname = init.headers.a = 'new';
    init.body.set('n', 'new');
    await clock.advance(2000);
    const [, again] = requests;
    expect([again.url, again.headers.get('a'), await again.text()]).toEqual([URL, 'old', 'n=old']);
  });

  it("sends a Request's body again", async () => {
    const { send, clock, requests } = setUp({ answers: [LATER] });
    send(new Request(URL, { method: 'POST', body: 'text', headers: { a: '1' } }));
    await clock.advance(2000);
    expect(await Promise.all(requests.map((request) => request.text()))).toEqual(['text', 'text']);
    expect(requests[1].headers.get('a')).toBe('1');
  });

  it('does not send a stream again', async () => {
    const init = () => ({ method: 'POST', body: new Blob(['a']).stream(), duplex: 'half' });
    for (const call of [[URL, init()], [new Request(URL, init())]]) {
      const { send, requests } = setUp({ answers: [LATER] });
      expect([(await send(...call)).status, await requests[0].text()]).toEqual([429, 'a']);
    }
  });

  it("rejects with the signal's reason, waiting or running, and aborts the request", async () => {
    const { send, requests, queue } = setUp({ answers: [['never']], queue: { concurrency: 1 } });
    const controller = new AbortController();
    const { signal } = controller;
    const both = [watch(send(URL, { signal })), watch(send(new Request(URL, { signal })))];
    controller.abort('stop');
    await until(() => both.every(({ state }) => state === 'rejected'));
    expect(both.map(({ value }) => value)).toEqual(['stop', 'stop']);
    expect([requests.map((request) => request.signal.aborted), queue.pending]).toEqual([[true], 0]);
  });

  it('lets the signal abort the body too', async () => {
    const { send, requests } = setUp();
    const controller = new AbortController();
    await send(URL, { signal: controller.signal });
    controller.abort();
    expect(requests[0].signal.aborted).toBe(true);
  });

  it("aborts a request at the queue's timeout", async () => {
    const { send, clock, requests } = setUp({ answers: [['never']], queue: { timeout: 10 } });
    const seen = watch(send(URL));
    await clock.advance(10);
    expect([seen.value, requests[0].signal.aborted]).toEqual([jasmine.any(TimeoutError), true]);
  });

  it('gives its callbacks a Request and a Response', async () => {
    const { send, queue, clock, requests } = setUp({
      answers: [[200, { Busy: 'yes' }]],
      lane: (request) => request.headers.get('Record'),
      isThrottled: (response) => response.headers.has('Busy'),
    });
    send(`${URL}?key=secret`, { headers: { Record: '7' } });
    expect(queue.inspect()).toEqual([jasmine.objectContaining({ lane: '7', label: 'GET /items' })]);
    await clock.advance(1000);
    expect(requests.length).toBe(2);
  });

  it('rejects for a bad call or a callback that throws, and throws for bad options', async () => {
    const { send, queue } = setUp({ readQuota: ({ missing }) => missing.field });
    await expectAsync(send('https://[')).toBeRejectedWithError(TypeError);
    await expectAsync(send(URL)).toBeRejectedWithError(TypeError, /field/);
    expect(queue.pending).toBe(0);
    expect(() => queuedFetch(fetch)).toThrowError(/queue must be/);
    expect(() => queuedFetch(queue, { lane: 'a' })).toThrowError(/lane must be a function/);
    expect(() => queuedFetch(queue, { fetch: 1 })).toThrowError(/fetch must be a function/);
  });
});
