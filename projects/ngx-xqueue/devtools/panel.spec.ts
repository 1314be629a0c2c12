import { TestBed } from '@angular/core/testing';
import { injectQueue, provideXQueue, withQueue } from 'ngx-xqueue';
import { withDevtools } from 'ngx-xqueue/devtools';
import { QUEUE_WATCHER } from '../angular/monitoring/queue-watcher';
import { NOTE, World } from '../forms/record/devices.spec-helper';
import { quota, retryAfter, setUpAuto } from '../http/auto/auto.spec-helper';
import { answer } from '../http/http.spec-helper';
import { LIMITERS } from '../http/simulation/limiters.spec-helper';
import { never, times, until, watch } from '../testing/harness.spec-helper';
import { hosts, openPanel } from './panel.spec-helper';

describe('the panel', () => {
  const find = (selector) => hosts()[0].shadowRoot.querySelector<HTMLElement>(selector);
  const queueOf = (name) => TestBed.runInInjectionContext(() => injectQueue(name));

  function setUp() {
    const features = [withQueue('api'), withQueue('other', { concurrency: 1 }), withDevtools()];
    return setUpAuto({ features, hasEngine: true });
  }

  it('says who waits for each request, with its own priority and the earliest that it goes', async () => {
    const { ask, get, getMany, pass } = setUp();
    await ask('/api/items/0', 200, quota(0, 5, 1));
    times(3, (i) => get(`/api/items/${i}`, { background: true, priority: -2 }));
    await pass();
    const panel = await openPanel();
    const states = () => panel.texts('[aria-label^=Running] [data-title=State]');
    expect(states()[0]).toBe('Waits for the server · background · priority -2');
    expect(panel.texts('[data-title="Starts in"]')).toEqual(times(3, () => '≥ 4.9 s'));
    expect(panel.texts('.summary')).toEqual(['3 waiting for the server · next in ≥ 4.9 s']);
    getMany(60);
    await pass();
    panel.refresh();
    expect(states()[0]).toBe('Waits for the server · foreground');
    panel.filter('items/59');
    expect(states()).toEqual(['Waits for the server · bulk']);
  });

  it('gives the earliest start and the latest, whichever rows they are in, and counts down', async () => {
    const { ask, get, pass } = setUp();
    await ask('/api/slow', 200, quota(0, 9, 5));
    await ask('/api/quick', 429, retryAfter(2), { patience: 0 });
    await pass(100);
    for (const path of ['slow', 'quick']) get(`/api/${path}`);
    await pass();
    const panel = await openPanel();
    expect(panel.texts('.summary')[0]).toMatch(/next in .* 1.8 s · last in ≥ 8.8 s$/);
    await pass(1000);
    panel.refresh();
    expect(panel.texts('.summary')[0]).toMatch(/next in .* 899 ms · last in ≥ 7.8 s$/);
  });

  it('says why requests wait while nothing is refused, and lists a quota once', async () => {
    const { getMany, sent, pass } = setUp();
    getMany(20, { background: true });
    const panel = await openPanel();
    expect(panel.texts('.facts li')).toEqual([jasmine.stringContaining('a few at a time')]);
    const [first, second] = sent();
    answer(first, 200, { RateLimit: '"api";r=9;t=30', 'RateLimit-Policy': '"api";q=10;w=30' });
    answer(second, 200, quota(8, 30));
    await pass();
    panel.refresh();
    expect(panel.texts('.facts li')).toEqual([jasmine.stringMatching(/^Quota.* of 10 left/)]);
  });

  it('gives the pace that it keeps against a silent limit, as a rate near that limit', async () => {
    const { clock, getMany, serve } = setUp();
    const take = LIMITERS.bucket({ limit: 20, interval: 1000, burst: 5 });
    getMany(400, { background: true });
    await serve(12_000, () => [take(clock.now()).fits ? 200 : 429]);
    const [pace, refusals] = (await openPanel()).texts('.facts li').slice(-2);
    const rate = +/^Pace after refusals: about ([\d.]+) a second$/.exec(pace)[1];
    expect(Math.abs(rate - 20)).toBeLessThanOrEqual(5);
    expect(refusals).toMatch(/^\d+ refusals, the last at/);
  });

  it('follows a backlog, and points to it once the user has chosen another queue', async () => {
    const { ask } = setUp();
    await ask('/api/items/0', 200);
    const panel = await openPanel();
    expect(panel.texts('h2')).toEqual(['api']);
    find(':focus').blur();
    times(4, () => watch(queueOf('other').add(never)));
    await until(() => panel.texts('h2')[0] === 'other');
    find('[role=tab]').click();
    expect([panel.texts('h2'), panel.texts('[data-busy] b')]).toEqual([['api'], ['other']]);
    expect(find('.busiest').textContent).toBe('3 waiting in other');
    find('.busiest').click();
    expect([panel.texts('h2'), find('.busiest').hidden]).toEqual([['other'], true]);
  });

  it('clears the filter on Escape, and closes on the next', async () => {
    setUp();
    queueOf('api');
    const panel = await openPanel();
    const input = find('input') as HTMLInputElement;
    const escape = () =>
      input.dispatchEvent(new KeyboardEvent('keydown', { key: 'Escape', bubbles: true }));
    panel.filter('a');
    escape();
    expect([input.value, input.isConnected]).toEqual(['', true]);
    escape();
    expect([input.isConnected, document.documentElement.style.scrollPaddingBottom]).toEqual([
      false,
      '',
    ]);
  });

  it('shows a record in conflict, until its user has chosen', async () => {
    const world = new World();
    try {
      const note = world.openTab('laptop', {}, [provideXQueue(withDevtools())]).edit();
      await note.reaches('saved');
      world.server.patch(NOTE, { text: 'Theirs' });
      note.type({ text: 'Mine' });
      await note.reaches('conflict');
      const panel = await openPanel();
      expect(panel.texts('tbody td').slice(0, 5)).toEqual([
        'PUT /notes/1',
        jasmine.stringContaining(NOTE),
        '1',
        'In conflict: someone else has changed the record',
        '412',
      ]);
      await note.resolve('mine');
      await world.until(() => !note.tab.outbox.entries().length);
      panel.refresh();
      expect(panel.texts('.summary')).toEqual(['Nothing waits to be delivered.']);
    } finally {
      await world.end();
    }
  });

  it('shows a conflict, tells the entries of a lane apart, and discards one on a second press', async () => {
    setUp();
    const entry = { lane: 'note', method: 'PUT', url: '/notes/1', createdAt: 0 };
    const entries = [
      { ...entry, id: 'a', state: 'conflict', error: { status: 412 } },
      { ...entry, id: 'b', state: 'waiting' },
    ];
    const [retry, discard] = times(2, () => jasmine.createSpy().and.resolveTo(true));
    TestBed.inject(QUEUE_WATCHER).outboxCreated({
      entries: () => entries,
      error: () => undefined,
      retry,
      discard,
      resume() {},
    });
    const panel = await openPanel();
    expect(panel.texts('.summary')).toEqual([
      '2 entries undelivered · 1 lane stopped · 1 in conflict',
    ]);
    expect(panel.texts('[data-title=Place]')).toEqual(['1', '2']);
    expect(panel.texts('[data-title=State]')[0]).toMatch(/^In conflict/);

    const retryBehind = find('tr + tr button');
    retryBehind.click();
    expect([retryBehind.ariaDisabled, retryBehind.title]).toEqual([
      'true',
      'Waiting for an earlier entry of its lane',
    ]);
    const button = find('[aria-label^=Discard]');
    for (const detail of [1, 2])
      button.dispatchEvent(new MouseEvent('click', { detail, bubbles: true }));
    expect([button.textContent, retry.calls.count(), discard.calls.count()]).toEqual([
      'For good?',
      0,
      0,
    ]);
    button.click();
    expect(discard.calls.allArgs()).toEqual([['a']]);
    await until(() => /PUT \/notes\/1 of .* was discarded/.test(panel.texts('[role=status]')[0]));
  });
});
