import { XQueue } from 'ngx-xqueue/core';
import { queuedFetch } from 'ngx-xqueue/fetch';
import { ManualClock } from 'ngx-xqueue/testing';
import { times, watch } from '../../testing/harness.spec-helper';

/** `send` goes to a server that answers after 100 ms, with what `reply` gives. */
function setUp(options, reply) {
  const clock = new ManualClock();
  const paths = [];
  const fetch = async (url) => {
    paths.push(new URL(url).pathname);
    const [status, headers] = reply(paths.length);
    await clock.sleep(100);
    return new Response(`${status}`, { status, headers });
  };
  const queued = queuedFetch(new XQueue({ clock }), { adaptive: true, fetch, ...options });
  return { clock, paths, send: (path, init) => watch(queued(`https://api.test${path}`, init)) };
}

describe('queuedFetch with patience', () => {
  const patience = 5000;

  it('resolves a refusal at once if its wait is longer, and sends the next call', async () => {
    const { send, clock, paths } = setUp({ patience }, () => [429, { 'Retry-After': '3600' }]);
    const first = send('/a');
    await clock.advance(100);
    const second = send('/a');
    await clock.advance(100);
    expect([first.value.status, second.value.status, paths.length]).toEqual([429, 429, 2]);
  });

  it('keeps the body of a refusal that turns out to be the answer', async () => {
    const { send, clock, paths } = setUp({ patience }, () => [503]);
    const seen = times(3, () => send('/a'));
    await clock.advance(100);
    const bodies = await Promise.all(seen.map(({ value }) => value.text()));
    expect([bodies, paths.length]).toEqual([['503', '503', '503'], 3]);
  });

  for (const [count, sent] of [
    [50, 50],
    [51, 6],
  ]) {
    it(`sends ${sent} of ${count} calls of one tick at once`, async () => {
      const { send, clock, paths } = setUp({ patience }, () => [200]);
      const seen = times(count, (i) => send(`/${i}`));
      await clock.advance();
      expect(paths.length).toBe(sent);
      await clock.advance(2000);
      expect(seen.map(({ value }) => value.status)).toEqual(times(count, () => 200));
    });
  }

  it('rejects a call that is aborted within its tick, unsent', async () => {
    const { send, clock, paths } = setUp({ patience }, () => [200]);
    const controller = new AbortController();
    times(6, () => send('/first'));
    const seen = send('/late', { signal: controller.signal });
    controller.abort('left');
    await clock.advance(100);
    expect([seen.value, paths.includes('/late')]).toEqual(['left', false]);
  });
});

describe('queuedFetch in the background', () => {
  it('waits as long as the server says', async () => {
    const reply = (count) => (count === 1 ? [429, { 'Retry-After': '900' }] : [200]);
    const { send, clock } = setUp({ background: true }, reply);
    const seen = send('/a');
    await clock.advance(900_200);
    expect(seen.value.status).toBe(200);
  });
});

describe('queuedFetch in an outage', () => {
  const retry = { transient: true };

  it('rejects each call as fetch does, while the network is down', async () => {
    const { send, clock } = setUp({ retry }, () => {
      throw new TypeError('Failed to fetch');
    });
    const seen = times(20, (i) => send(`/${i}`));
    await clock.advance(20_000);
    expect(seen.map(({ state, value }) => `${state} ${value?.name}`)).toEqual(
      times(20, () => 'rejected TypeError'),
    );
  });

  it("resolves each call with the server's last answer, body and all", async () => {
    const { send, clock } = setUp({ retry }, () => [502]);
    const seen = times(20, (i) => send(`/${i}`));
    await clock.advance(20_000);
    expect(await Promise.all(seen.map(({ value }) => value.text()))).toEqual(
      times(20, () => '502'),
    );
  });
});
