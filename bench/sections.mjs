import { cpus, totalmem } from 'node:os';
import { readFileSync } from 'node:fs';
import { Router } from 'express';
import { root } from '../scripts/run.mjs';
import { launch } from '../test/support/browser.mjs';
import { freePort, startRedis } from '../test/support/processes.mjs';
import { compareBatching } from './batching.mjs';
import { drawChart } from './chart.mjs';
import { CONTESTANTS } from './contestants.mjs';
import { each, ratio, table, whole } from './format.mjs';
import { frames } from './frames.mjs';
import { inChromium, inFirefox, inNode } from './isolate.mjs';
import { measureLearning } from './learning.mjs';
import { costOfListeners, qualityOfForecasts } from './monitoring.mjs';
import { comparePeople } from './people.mjs';
import { compareOnServers } from './servers.mjs';
import { SET_UPS, sizeInApp, sizeOfExport } from './sizes.mjs';
import { ROWS, speed, US } from './speed.mjs';
import { taskListFigures } from './task-list.mjs';
import { median } from './workloads.mjs';

const kilobytes = (bytes) => (bytes / 1000).toFixed(2);

/** Each gives a piece of Markdown, and may add SVG files to `charts`. */
export const SECTIONS = {
  async machine() {
    const browser = await launch();
    await browser.close();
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
    const [, firefox] = /Firefox\/(\d+)/.exec(await inFirefox('workloads.mjs', 'userAgent', []));
    const machine = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
    return `Measured on ${machine}, with Node ${process.versions.node}, Chromium ${browser.version().split('.')[0]} and Firefox ${firefox}, beside ${peers.join(', ')}.`;
  },

  async servers(charts) {
    const { table, chart } = await compareOnServers();
    charts['servers.svg'] = chart;
    return table;
  },

  learning: () => measureLearning(),

  people: () => comparePeople(),

  async node(charts) {
    const rows = [];
    const markdown = await speed(inNode, rows);
    charts['performance.svg'] = drawChart(rows);
    return markdown;
  },

  chromium: () => speed(inChromium),

  firefox: () => speed(inFirefox),

  batching: () => compareBatching(),

  frames: () => frames(),

  totals: () => taskListFigures(),

  listeners: () => costOfListeners(),

  forecasts: () => qualityOfForecasts(),

  async memory() {
    const names = Object.keys(CONTESTANTS).filter(
      (name) => !['Pacer', 'bottleneck'].includes(name),
    );
    const results = await each(names, (name) =>
      inNode('workloads.mjs', 'memory', [name, 1_000_000]),
    );
    results.push(await inNode('workloads.mjs', 'memory', [US, 1_000_000, true]));
    return table(
      ['1,000,000 waiting tasks', ...names, `${US}, in 100,000 lanes`],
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
        ...Object.entries(SET_UPS).map(([name, { title }]) => [
          title,
          kilobytes(sizeInApp(name).first),
          '',
          '',
          '',
        ]),
        ["The engine's chunk, once it is needed", kilobytes(sizeInApp('auto').lazy), '', '', ''],
      ],
    );
  },

  async angular() {
    const warm = async (name, ...args) => (await inChromium('angular.mjs', name, args)).warm;
    const pairs = await each(Array(7), () =>
      each(['plainQueue', 'boundService'], (name) => warm(name, 100_000, 21)),
    );
    const [plain, bound] = [0, 1].map((i) => median(pairs.map((pair) => pair[i])));
    const triples = await each(Array(7), () =>
      each(['', '/other', '/api'], async (url) => (await warm('requests', url, 10_000, 9)) / 10),
    );
    const [bare, unmatched, matched] = [0, 1, 2].map((i) => median(triples.map((all) => all[i])));
    const pagePairs = await each(Array(7), () =>
      each([false, true], async (isAuto) => (await warm('pages', isAuto, 10_000, 9)) / 10),
    );
    const [barePage, autoPage] = [0, 1].map((i) => median(pagePairs.map((pair) => pair[i])));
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

  async outbox() {
    const api = Router().use((_, response) => response.json({}));
    const kinds = [
      ['500 entries', 500, 5, 1],
      ['500 with `replaces`', 500, 5, 2],
      ['5,000 entries', 5000, 1, 1],
    ];
    const rows = await each(kinds, async ([title, count, ...rest]) => {
      const times = await inChromium('outbox.mjs', 'drainOutbox', [count, ...rest], 600, api);
      const [outbox, floor] = [times.outbox, times.floor].map((all) => median(all) / count);
      return [title, outbox.toFixed(2), floor.toFixed(2), ratio(outbox / floor)];
    });
    return table(['Milliseconds an entry', 'Outbox', 'Floor', 'Ratio'], rows);
  },

  async others() {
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
