import { cpus, totalmem } from 'node:os';
import { readFileSync } from 'node:fs';
import { Router } from 'express';
import { root } from '../scripts/run.mjs';
import { APPS, sizeInApp } from '../test/package/sized-apps.mjs';
import { freePort, startRedis } from '../test/support/processes.mjs';
import { compareBatching } from './batching.mjs';
import { drawChart } from './chart.mjs';
import { CONTESTANTS } from './contestants.mjs';
import { each, ratio, table, whole } from './format.mjs';
import { frames } from './frames.mjs';
import { compareInterfaces } from './interfaces.mjs';
import { closeBrowsers, inChromium, inFirefox, inNode } from './isolate.mjs';
import { measureBursts, measureLearning } from './learning.mjs';
import { costOfListeners } from './monitoring.mjs';
import { comparePeople } from './people.mjs';
import { repeats, scaled } from './scale.mjs';
import { compareOnServers } from './servers.mjs';
import { sizeOfExport } from './sizes.mjs';
import { ROWS, speed, US } from './speed.mjs';
import { taskListFigures } from './task-list.mjs';
import { inTurns } from './turns.mjs';
import { compareUploads } from './uploads.mjs';
import { median } from './workloads.mjs';

const kilobytes = (bytes) => (bytes / 1000).toFixed(2);

/**
 * The sections that time no work of the processor: they run on a simulated clock, or count bytes.
 * Two run at once, in this order.
 */
export const SIDE_BY_SIDE = {
  people: () => comparePeople(),

  learning: () => measureLearning(),

  async memory() {
    const count = scaled(1_000_000);
    const names = Object.keys(CONTESTANTS).filter(
      (name) => !['Pacer', 'bottleneck'].includes(name),
    );
    const results = await each(names, (name) => inNode('workloads.mjs', 'memory', [name, count]));
    results.push(await inNode('workloads.mjs', 'memory', [US, count, true]));
    const [few, many] = await each([count / 10, count], async (items) =>
      ((await inNode('node-only.mjs', 'streamPeak', [items])) / 1e6).toFixed(1),
    );
    const bytes = table(
      ['1,000,000 waiting tasks', ...names, `${US}, in 100,000 lanes`],
      [
        ['Bytes a task, with its promise', ...results.map(({ bytes }) => whole(bytes))],
        ['kB still held once all have run', ...results.map(({ left }) => whole(left / 1000))],
      ],
    );
    return `${bytes}\n\nThe live heap of \`xStream\` peaks at ${few} MB for 100,000 items and ${many} MB for 1,000,000, in input order with one slow item in 10,000.`;
  },

  async size() {
    const exports = [
      [US, 'XQueue', 'ngx-xqueue/core'],
      ['p-queue', 'default', 'p-queue'],
      ['Pacer', 'AsyncQueuer', '@tanstack/pacer'],
      ['bottleneck', 'default', 'bottleneck'],
    ];
    const sizes = await each(exports, ([, name, from]) => sizeOfExport(name, from));
    const inApps = Object.keys(APPS).map((name) => [
      name,
      ...Object.values(sizeInApp(name)).map(kilobytes),
    ]);
    return [
      table(
        ['kB, minified and gzipped', ...exports.map(([name]) => name)],
        [['The queue class, with its dependencies', ...sizes.map(kilobytes)]],
      ),
      table(['kB added to an app', 'First bundle', 'Loaded on demand'], inApps),
    ].join('\n\n');
  },

  async machine() {
    const version = (name) =>
      `${name} ${JSON.parse(readFileSync(`${root}node_modules/${name}/package.json`)).version}`;
    const peers = [
      'p-queue',
      'p-limit',
      'fastq',
      'yqueue',
      '@tanstack/pacer',
      'bottleneck',
      'ky',
      'dataloader',
    ].map(version);
    const [, chromium] = /Chrome\/(\d+)/.exec(await inChromium('workloads.mjs', 'userAgent', []));
    const [, firefox] = /Firefox\/(\d+)/.exec(await inFirefox('workloads.mjs', 'userAgent', []));
    const machine = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
    return `Measured on ${machine}, with Node ${process.versions.node}, Chromium ${chromium} and Firefox ${firefox}, beside ${peers.join(', ')}.`;
  },
};

/** Each gives a piece of Markdown for its place in page.md, and may add SVG files to `charts`. */
export const SECTIONS = {
  ...SIDE_BY_SIDE,

  // Beside another section, no client could send fast enough to be refused.
  async servers(charts) {
    const { table, chart } = await compareOnServers();
    charts['servers.svg'] = chart;
    return table;
  },

  async node(charts) {
    const rows = [];
    const markdown = await speed('Node', inNode, { chart: rows });
    charts['performance.svg'] = drawChart(rows);
    return markdown;
  },

  // Its first three runs or so are still being compiled, so the median of three would not repeat.
  chromium: () => speed('Chromium', inChromium, { turns: 5, rounds: 11 }),

  firefox: () => speed('Firefox', inFirefox),

  async growth() {
    const rows = await each(Object.entries(ROWS), async ([workload, [title, count]]) => {
      const args = [US, workload, scaled(count), repeats(3)];
      const [small, large] = await inNode('workloads.mjs', 'timeGrowth', args);
      return [title, whole(small), whole(large), ratio(large / small)];
    });
    return table(['Node, ms', 'As above', 'Ten times the tasks', 'Growth'], rows);
  },

  bursts: () => measureBursts(),

  batching: () => compareBatching(),

  async redis() {
    const port = await freePort();
    const stopRedis = await startRedis(port);
    const [ours, theirs] = await inTurns(3, [US, 'bottleneck'], (name) =>
      inNode('node-only.mjs', 'grants', [name, port, scaled(2000)]),
    ).finally(stopRedis);
    return `Through Redis, \`redisStore\` starts ${whole(ours)} tasks a second and bottleneck's clustering ${whole(theirs)}: ${ratio(ours / theirs)}.`;
  },

  async angular() {
    const warm = async (name, ...args) =>
      (await inChromium('angular.mjs', name, [...args, repeats(5)])).warm;
    const requests = scaled(10_000);
    const microseconds = async (name, kind) =>
      (1000 * (await warm(name, kind, requests))) / requests;
    const [plain, bound] = await inTurns(5, ['plainQueue', 'boundService'], (name) =>
      warm(name, scaled(100_000)),
    );
    const [bare, unmatched, matched] = await inTurns(5, ['', '/other', '/api'], (url) =>
      microseconds('requests', url),
    );
    const [barePage, autoPage] = await inTurns(5, [false, true], (isAuto) =>
      microseconds('pages', isAuto),
    );
    const added = (time, base = bare) =>
      `${(time - base).toFixed(1)} µs (${ratio((time - base) / base)})`;
    return table(
      ['In Chromium', 'Figure'],
      [
        ['100,000 tasks through `XQueue`', `${whole(plain)} ms`],
        [
          'The same through `XQueueService`, with a bound view',
          `${whole(bound)} ms (${ratio(bound / plain)})`,
        ],
        ['One request with no interceptor', `${bare.toFixed(1)} µs`],
        ['What the interceptor adds to an unmatched request', added(unmatched)],
        ['What it adds to a matched request', added(matched)],
        ['What `autoThrottle()` adds to a request that passes through', added(autoPage, barePage)],
      ],
    );
  },

  interfaces: () => compareInterfaces(),

  frames: () => frames(),

  totals: () => taskListFigures(),

  uploads: () => compareUploads(),

  listeners: () => costOfListeners(),

  async outbox() {
    const api = Router().use((_, response) => response.json({}));
    const kinds = [
      ['500 PUTs', scaled(500), repeats(3), { method: 'PUT' }],
      ['500 PUTs with `replaces`', scaled(500), repeats(3), { method: 'PUT', hasReplaces: true }],
      ['500 POSTs', scaled(500), repeats(3), { method: 'POST' }],
      ['5,000 PUTs', scaled(5000), 1, { method: 'PUT' }],
    ];
    const rows = await each(kinds, async ([title, count, ...rest]) => {
      const times = await inChromium('outbox.mjs', 'drainOutbox', [count, ...rest], 600, api);
      const [outbox, floor] = [times.outbox, times.floor].map((all) => median(all) / count);
      return [title, outbox.toFixed(2), floor.toFixed(2), ratio(outbox / floor)];
    });
    return table(['Milliseconds an entry', 'Outbox', 'Floor', 'Ratio'], rows);
  },
};

/** Measures one section. It is called in a process of its own. */
export async function runSection(name) {
  const charts = {};
  try {
    return { markdown: await SECTIONS[name](charts), charts };
  } finally {
    await closeBrowsers();
  }
}
