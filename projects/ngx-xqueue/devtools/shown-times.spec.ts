import type { HttpInterceptorFn } from '@angular/common/http';
import { TestBed } from '@angular/core/testing';
import { injectQueue, injectTasks, withQueue } from 'ngx-xqueue';
import { autoThrottle } from 'ngx-xqueue/auto';
import { withDevtools } from 'ngx-xqueue/devtools';
import { quota, retryAfter, setUpAuto } from '../http/auto/auto.spec-helper';
import { answer } from '../http/http.spec-helper';
import { times } from '../testing/harness.spec-helper';
import { openPanel } from './panel.spec-helper';

const UNITS = { ms: 1, s: 1000, min: 60_000 };
const BACKGROUND = { background: true };

/** The first in line has a time, and the others have "at least". */
const FIRST_AND_BOUNDS = ['last ≥', 'next', 'row', 'row ≥'];

/** Reads "≥ 3 s" or "about 3 s". `slack` is what rounding to its last digit may change. */
function timeIn(text = '') {
  const [, word, figure, unit] = /^(≥|about) ([\d.]+) (ms|s|min)/.exec(text) ?? [];
  if (!word) return undefined;
  const step = unit === 's' && +figure < 10 ? 100 : UNITS[unit];
  return { isBound: word === '≥', wait: Math.round(+figure * UNITS[unit]), slack: step / 2 };
}

/** A server that counts each request against each of these windows, and reports them all. */
function windowsOf(...policies) {
  const used = new Map();
  return (now) => {
    const states = policies.map(([name, limit, seconds]) => {
      const index = Math.floor(now / 1000 / seconds);
      const key = `${name} ${index}`;
      const reset = Math.ceil((index + 1) * seconds - now / 1000);
      return { name, key, reset, left: limit - (used.get(key) ?? 0) };
    });
    const fits = states.every(({ left }) => left > 0);
    if (fits) for (const { key } of states) used.set(key, (used.get(key) ?? 0) + 1);
    const headers = {
      RateLimit: states
        .map(({ name, left, reset }) => `"${name}";r=${left - +fits};t=${reset}`)
        .join(),
      'RateLimit-Policy': policies
        .map(([name, limit, seconds]) => `"${name}";q=${limit};w=${seconds}`)
        .join(),
    };
    return [fits ? 200 : 429, headers];
  };
}

describe('each time that is shown, beside the real start:', () => {
  function setUp(queueOptions = {}) {
    const starts = [];
    const onStart = (name) => void starts.push({ name, at: app.clock.now() });
    const noteSend: HttpInterceptorFn = (request, next) => {
      onStart(`GET ${request.url}`);
      return next(request);
    };
    const app = setUpAuto({
      interceptors: [autoThrottle(), noteSend],
      features: [withQueue('api', queueOptions), withDevtools()],
      hasEngine: true,
    });
    const queue = TestBed.runInInjectionContext(() => injectQueue('api'));
    const list = TestBed.runInInjectionContext(() => injectTasks(onStart, { queue }));

    /**
     * Reads the panel's rows, its summary and each `startsIn` after every step, until nothing waits.
     * Expects that none proves false, and gives the kinds that were shown. `startsIn` counts down in
     * steps of 250 ms, so `step` is a multiple of that where there are tasks.
     */
    async function compare(step, reply: (now, url) => unknown[] = () => [200]) {
      const panel = await openPanel();
      const readings = [];
      const cellsOf = (title) => panel.texts(`[aria-label^=Running] [data-title="${title}"]`);
      for (let steps = 0; !queue.isIdle(); steps++) {
        if (steps > 500) throw new Error('The queue does not drain');
        panel.refresh();
        const [now, known] = [app.clock.now(), starts.length];
        const read = (where, time, names, pick = Math.min) =>
          time && readings.push({ ...time, where, names, pick, now, known });
        const [names, states, cells] = ['Task', 'State', 'Starts in'].map(cellsOf);
        cells.forEach((cell, i) => read('row', timeIn(cell), [names[i]]));
        const waiting = names.filter((_, i) => states[i].startsWith('Waits'));
        const [summary] = panel.texts('.summary');
        read('next', timeIn(summary.split('next in ')[1]), waiting);
        read('last', timeIn(summary.split('last in ')[1]), waiting, Math.max);
        for (const task of list.tasks()) {
          const wait = task.startsIn();
          read('startsIn', wait === undefined ? wait : { wait, slack: 1 }, [task.input]);
        }
        await answerFor(step, reply);
      }
      const kinds = new Set();
      for (const { where, names, pick, now, known, wait, slack, isBound } of readings) {
        const startOf = (name) => starts.slice(known).find((start) => start.name === name).at;
        const truth = pick(...names.map(startOf)) - now;
        const isTrue = isBound ? wait <= truth : Math.abs(wait - truth) <= slack;
        const kind = isBound ? `${where} ≥` : where;
        if (!isTrue) fail(`${kind} said ${wait} ms for ${names}, and it was ${truth} ms`);
        kinds.add(kind);
      }
      return [...kinds].sort();
    }

    /** Each request is answered 20 ms after it was sent, at the latest. */
    async function answerFor(milliseconds, reply) {
      for (let left = milliseconds; left > 0; left -= 20) {
        for (const each of app.sent())
          answer(each, ...(reply(app.clock.now(), each.request.url) as [number]));
        await app.clock.advance(Math.min(20, left));
      }
    }

    const addTasks = (count) => times(count, (i) => list.add(`task ${i}`, { label: `task ${i}` }));
    return { ...app, queue, compare, addTasks };
  }

  for (const [name, own] of Object.entries({ foreground: undefined, background: BACKGROUND })) {
    it(`during a wait that the server has named, in the ${name}`, async () => {
      const { getMany, sent, pass, compare, addTasks } = setUp();
      getMany(6, own);
      for (const each of sent()) answer(each, 429, retryAfter(4));
      await pass(30);
      addTasks(2);
      expect(await compare(250)).toEqual(FIRST_AND_BOUNDS);
    });

    it(`with a quota for each of two endpoints, in the ${name}`, async () => {
      const { get, sent, pass, compare } = setUp();
      for (const path of ['slow', 'quick']) get(`/api/${path}/0`);
      const [slow, quick] = sent();
      answer(slow, 200, quota(0, 9, 5));
      answer(quick, 200, quota(0, 2, 20));
      await pass(130);
      for (const path of ['slow', 'quick']) times(4, (i) => get(`/api/${path}/${i + 1}`, own));
      await pass();
      expect(await compare(250)).toEqual(['last ≥', 'next ≥', 'row ≥']);
    });
  }

  it('with two quotas that count the same requests', async () => {
    const { getMany, compare, addTasks } = setUp();
    getMany(30, BACKGROUND);
    addTasks(2);
    expect(await compare(750, windowsOf(['short', 5, 2], ['long', 12, 15]))).toEqual(
      jasmine.arrayContaining(['last ≥', 'next ≥', 'row ≥']),
    );
  });

  it('during a hold of minutes, which rounding must not lengthen', async () => {
    const { getMany, sent, pass, compare } = setUp();
    getMany(6, BACKGROUND);
    for (const each of sent()) answer(each, 429, retryAfter(170));
    await pass(30);
    expect(await compare(8700)).toEqual(FIRST_AND_BOUNDS);
  });

  it("during the app's own hold, under its rate limit", async () => {
    const { queue, compare, addTasks } = setUp({ rateLimit: { limit: 3, interval: 1000 } });
    queue.holdFor(2500);
    addTasks(10);
    expect(await compare(250)).toEqual(['last', 'next', 'row', 'startsIn']);
  });

  it("during a server's wait, under the app's rate limit", async () => {
    const { getMany, sent, pass, compare, addTasks } = setUp({
      rateLimit: { limit: 3, interval: 1000 },
    });
    getMany(9, BACKGROUND);
    addTasks(4);
    for (const each of sent()) answer(each, 429, retryAfter(3));
    await pass(30);
    expect(await compare(250)).toEqual([...FIRST_AND_BOUNDS, 'startsIn']);
  });
});
