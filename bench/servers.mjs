// Failures, refusals and time of each client against each real limiter of the server tests.
import express from 'express';
import pLimit from 'p-limit';
import { listen } from '../server/listen.mjs';
import { REPORTING, SILENT } from '../test/servers/limiters/catalog.mjs';
import { networkTo, tally } from '../test/servers/limiters/network.mjs';
import { launch, openTab } from '../test/support/browser.mjs';
import { bundle } from '../test/support/bundle.mjs';
import { table, whole } from './format.mjs';
import { scaled } from './scale.mjs';
import { drawServerChart } from './server-chart.mjs';

const OURS = ['autoThrottle', 'queuedFetch'];
const CLIENTS = [...OURS, 'p-queue', 'bottleneck', 'ky'];
const MODES = ['Nothing configured', 'Told the limit'];
const REQUESTS = scaled(150);
const PATIENCE_MS = 60_000;
/** The runs mostly wait. Each has a limiter and a page of its own. */
const RUNS_AT_ONCE = 8;

/** Gives `{ table, chart }`: the figures as Markdown, and as the text of an SVG file. */
export async function compareOnServers() {
  const [autoScript, otherScript] = await Promise.all(
    ['auto-throttler', 'throttlers'].map((name) => bundle(`bench/${name}.mjs`, { minify: true })),
  );
  const scriptOf = (client) => (client === 'autoThrottle' ? autoScript : otherScript);
  const browser = await launch();
  try {
    const context = await browser.newContext();
    const inTurn = pLimit(RUNS_AT_ONCE);
    const runClients = (limiter, rateLimit) =>
      Promise.all(
        CLIENTS.map((client) =>
          inTurn(run, { context, script: scriptOf(client), limiter, client, rateLimit }),
        ),
      );
    const servers = await Promise.all(
      Object.entries({ ...REPORTING, ...SILENT }).map(async ([name, limiter]) => ({
        name,
        least: limiter.leastFor(REQUESTS),
        runsByMode: await Promise.all(
          [undefined, limiter.rateLimit].map((told) => runClients(limiter, told)),
        ),
      })),
    );
    return { table: tablesOf(servers), chart: drawServerChart(servers, MODES, REQUESTS) };
  } finally {
    await browser.close();
  }
}

async function run({ context, script, limiter, client, rateLimit }) {
  const { port, stop } = await limiter.start();
  const { router, log } = networkTo(port);
  const server = await listen(
    express()
      .get('/', (_, response) => response.send('<link rel="icon" href="data:,">'))
      .get('/clients.js', (_, response) => response.type('js').send(script))
      .use('/api', router),
  );
  try {
    const page = await openTab(context, server.url);
    const { failed, seconds } = await page.evaluate(
      async (args) => (await import('/clients.js')).burst(...args),
      [client, rateLimit, REQUESTS, PATIENCE_MS],
    );
    await page.close();
    return { client, failed, refused: tally(log).refused, seconds };
  } finally {
    server.close();
    await stop();
  }
}

function tablesOf(servers) {
  const cell = ({ failed, refused, seconds }) => `${failed}/${refused}/${seconds.toFixed(1)}`;
  const tableFor = (mode, index) => {
    const head = [`${mode}: failed/refused/seconds`, 'Least', ...CLIENTS];
    const rows = servers.map(({ name, least, runsByMode }) => [
      name,
      least.toFixed(1),
      ...runsByMode[index].map(cell),
    ]);
    const refusals = CLIENTS.map((_, i) =>
      servers.reduce((total, { runsByMode }) => total + runsByMode[index][i].refused, 0),
    );
    return table(head, [...rows, ['All refusals', '', ...refusals.map(whole)]]);
  };
  return [...MODES.map(tableFor), lossesOf(servers)].join('\n\n');
}

/** Where a peer failed no request, and ended before the slower of our two clients. */
function lossesOf(servers) {
  const cases = servers.flatMap(({ runsByMode }) => runsByMode);
  const gaps = cases.map((runs) => {
    const ours = runs.filter(({ client }) => OURS.includes(client));
    const peers = runs.filter((run) => !ours.includes(run) && !run.failed);
    const timesOf = (some) => some.map(({ seconds }) => seconds);
    return Math.max(...timesOf(ours)) / Math.min(...timesOf(peers)) - 1;
  });
  const lost = gaps.filter((gap) => gap > 0);
  if (!lost.length) return 'No peer ended sooner without a failure.';
  return `**Lost:** in ${lost.length} of ${cases.length} cases a peer with no failure ended before one of our two clients, by up to ${whole(100 * Math.max(...lost))}%.`;
}
