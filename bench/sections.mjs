import { cpus, totalmem } from 'node:os';
import { readFileSync } from 'node:fs';
import { Router } from 'express';
import { root } from '../scripts/run.mjs';
import { limitedApi } from '../server/limited-api.mjs';
import { launch } from '../test/support/browser.mjs';
import { freePort, startRedis } from '../test/support/processes.mjs';
import { CONTESTANTS } from './contestants.mjs';
import { inChromium, inNode } from './isolate.mjs';
import { sizeInApp, sizeOfExport } from './sizes.mjs';
import { THROTTLERS } from './throttlers.mjs';
import { median } from './workloads.mjs';

const US = 'ngx-xqueue';
const NAMES = Object.keys(CONTESTANTS);
const PEERS = NAMES.filter((name) => name !== US && name !== 'floor');
const ROWS = {
  plain: ['100,000 tasks', 100_000],
  priorities: ['with 1,000 priorities', 100_000],
  timeouts: ['with a 30 s timeout', 100_000],
  abort: ['abort 20,000, last first', 20_000],
  detached: ['100,000 with no promise', 100_000],
};
/** Pacer copies its list for each item, so it is given this many seconds for one run. */
const PATIENCE = 15;

const whole = (number) => Math.round(number).toLocaleString('en');
const ratio = (number) => `${number.toFixed(2)}x`;
const kilobytes = (bytes) => (bytes / 1000).toFixed(2);
const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** One after the other, so that nothing competes for the processor. */
async function each(items, run) {
  const results = [];
  for (const item of items) results.push(await run(item));
  return results;
}

async function speed(where, chart) {
  const time = async (name, workload, reusesQueue = false) => {
    if (!CONTESTANTS[name].can.includes(workload)) return undefined;
    const args = [
      name,
      workload,
      ROWS[workload][1],
      { Pacer: 0, 'p-queue': 3 }[name] ?? 11,
      reusesQueue,
    ];
    if (name === 'Pacer' && !(await where('workloads.mjs', 'time', args, PATIENCE))) return null;
    return where('workloads.mjs', 'time', args.with(3, Math.max(args[3], 1)));
  };
  const row = (title, results, key) => {
    const times = Object.fromEntries(NAMES.map((name, i) => [name, results[i] && results[i][key]]));
    const best = Math.min(...PEERS.map((name) => times[name] ?? Infinity));
    const cells = NAMES.map((name) =>
      times[name] ? whole(times[name]) : times[name] === null ? `> ${whole(PATIENCE * 1000)}` : '',
    );
    return { title, times, cells: [title, ...cells, ratio(best / times[US])] };
  };
  const results = await each(Object.keys(ROWS), (workload) =>
    each(NAMES, (name) => time(name, workload)),
  );
  const rows = Object.values(ROWS).map(([title], i) => row(title, results[i], 'warm'));
  const reused = await each(NAMES, (name) =>
    results[0][NAMES.indexOf(name)] ? time(name, 'plain', true) : null,
  );
  chart?.push(...rows.slice(0, 4));
  rows.push(
    row('100,000, first run, no warm-up', results[0], 'cold'),
    row('100,000 on a queue that is reused', reused, 'warm'),
  );
  return table(
    ['Milliseconds', ...NAMES, 'Lead over the best peer'],
    rows.map(({ cells }) => cells),
  );
}

/** Each gives a piece of Markdown, and may add rows to the chart. */
export const SECTIONS = {
  async machine() {
    const browser = await launch();
    await browser.close();
    const version = (name) =>
      `${name} ${JSON.parse(readFileSync(`${root}node_modules/${name}/package.json`)).version}`;
    const peers = ['p-queue', 'p-limit', 'fastq', 'yqueue', '@tanstack/pacer', 'bottleneck'].map(
      version,
    );
    const machine = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
    return `Measured on ${machine}, with Node ${process.versions.node} and Chromium ${browser.version().split('.')[0]}, beside ${peers.join(', ')}.`;
  },

  async refusals() {
    const rows = await each(Object.keys(THROTTLERS), async (name) => {
      const runs = await each([1, 2, 3], async () => {
        const { router, counts } = limitedApi();
        const time = await inChromium('throttlers.mjs', 'burst', [name, 200], 60, router);
        if (counts.accepted + counts.refused !== 200) throw new Error(`${name} did not send 200`);
        return { time, refused: counts.refused };
      });
      return [
        name,
        runs.map(({ refused }) => refused).join(', '),
        `${(median(runs.map(({ time }) => time)) / 1000).toFixed(2)} s`,
      ];
    });
    return table(['Client', 'Refused, in three runs', 'Median time'], rows);
  },

  node: (chart) => speed(inNode, chart),

  chromium: () => speed(inChromium),

  async memory() {
    const names = NAMES.filter((name) => name !== 'Pacer');
    const results = await each(names, (name) =>
      inNode('workloads.mjs', 'memory', [name, 1_000_000]),
    );
    return table(
      ['1,000,000 waiting tasks', ...names],
      [
        ['Bytes a task, with its promise', ...results.map(({ bytes }) => whole(bytes))],
        ['kB still held once all have run', ...results.map(({ left }) => whole(left / 1000))],
      ],
    );
  },

  async growth() {
    const rows = await each(Object.entries(ROWS), async ([workload, [title, count]]) => {
      const [small, large] = await each(
        [
          [count, 11],
          [count * 10, 3],
        ],
        async (args) => (await inNode('workloads.mjs', 'time', [US, workload, ...args])).warm,
      );
      return [title, whole(small), whole(large), ratio(large / small)];
    });
    return table(['Milliseconds, in Node', 'As above', 'Ten times the tasks', 'Growth'], rows);
  },

  async size() {
    const exports = [
      [US, 'XQueue', 'ngx-xqueue/core'],
      ['p-queue', 'default', 'p-queue'],
      ['Pacer', 'AsyncQueuer', '@tanstack/pacer'],
      ['bottleneck', 'default', 'bottleneck'],
    ];
    const sizes = await each(exports, ([, name, from]) => sizeOfExport(name, from));
    return table(
      ['kB, minified and gzipped', ...exports.map(([name]) => name)],
      [
        ['The queue class, with its dependencies', ...sizes.map(kilobytes)],
        ["What the README's first screen adds to an app", kilobytes(sizeInApp()), '', '', ''],
      ],
    );
  },

  async angular() {
    const warm = async (name, ...args) => (await inChromium('angular.mjs', name, args)).warm;
    const pairs = await each(Array(7), () =>
      each(['plainQueue', 'boundService'], (name) => warm(name, 100_000, 21)),
    );
    const [plain, bound] = [0, 1].map((i) => median(pairs.map((pair) => pair[i])));
    const [bare, unmatched, matched] = await each(
      ['', '/other', '/api'],
      async (url) => (await warm('requests', url, 10_000, 9)) / 10,
    );
    return table(
      ['In Chromium', 'Figure'],
      [
        ['100,000 tasks through `XQueue`', `${whole(plain)} ms`],
        [
          'The same through `XQueueService`, with a bound view',
          `${whole(bound)} ms (${ratio(bound / plain)})`,
        ],
        ['One request with no interceptor', `${bare.toFixed(1)} µs`],
        [
          'What the interceptor adds to an unmatched request',
          `${(unmatched - bare).toFixed(1)} µs`,
        ],
        ['What it adds to a matched request', `${(matched - bare).toFixed(1)} µs`],
      ],
    );
  },

  async others() {
    const api = Router().use((_, response) => response.json({}));
    const drains = await each([500, 5000], (count) =>
      inChromium('angular.mjs', 'drainOutbox', [count], 600, api),
    );
    const peaks = await each([100_000, 1_000_000], (count) =>
      inNode('node-only.mjs', 'streamPeak', [count]),
    );
    const port = await freePort();
    const stopRedis = await startRedis(port);
    const grants = await each([US, 'bottleneck'], (name) =>
      inNode('node-only.mjs', 'grants', [name, port, 2000]),
    ).finally(stopRedis);
    const row = (title, [a, b], format) => [title, format(a), format(b), ratio(b / a)];
    return table(
      ['Work', 'First', 'Second', 'Ratio'],
      [
        row(
          'Draining the outbox: 500 entries, and 5,000',
          drains,
          (time) => `${(time / 1000).toFixed(1)} s`,
        ),
        row(
          'Peak live heap of `xStream`: 100,000 items, and 1,000,000',
          peaks,
          (bytes) => `${(bytes / 1e6).toFixed(1)} MB`,
        ),
        row(
          "Grants a second through Redis: bottleneck's clustering, and `redisStore`",
          grants.toReversed(),
          whole,
        ),
      ],
    );
  },
};
