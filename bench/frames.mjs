// node bench/frames.mjs
// Frame rates of a long task list and of the open devtools, and how true `startsIn` is.
/* global app, start */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { limitedApi } from '../server/limited-api.mjs';
import { launch } from '../test/support/browser.mjs';
import { buildApp, serveApp } from '../test/support/build-app.mjs';

const SECONDS = 5;
/** Enough that 10,000 still wait when the measuring ends. */
const TASKS = 10_500;

/** Runs in the page. */
async function countFrames([tasks, seconds]) {
  app.list.addAll(Array.from({ length: tasks }, (_, i) => i));
  await new Promise((resolve) => setTimeout(resolve, 1000));
  const doneBefore = app.queue.counts().completed;
  const times = [await new Promise(requestAnimationFrame)];
  while (times.at(-1) - times[0] < seconds * 1000)
    times.push(await new Promise(requestAnimationFrame));
  return {
    perSecond: ((times.length - 1) * 1000) / (times.at(-1) - times[0]),
    longest: Math.max(...times.slice(1).map((time, i) => time - times[i])),
    done: app.queue.counts().completed - doneBefore,
    waiting: app.queue.size(),
  };
}

/** Runs in the page. Gives the largest error of `startsIn`, as a share of the real wait. */
async function worstEstimate() {
  const tasks = app.requests.addAll(Array(30).keys());
  const waiting = tasks.filter((task) => task.status() === 'waiting');
  const readAt = performance.now();
  const estimates = waiting.map((task) => task.startsIn());
  while (app.requests.progress() < 1) await new Promise((resolve) => setTimeout(resolve, 100));
  return Math.max(
    ...waiting.map((task, i) => Math.abs(estimates[i] / (task.result() - readAt) - 1)),
  );
}

/** The figures as Markdown. Needs the built package. */
export async function frames() {
  const server = await serveApp(
    buildApp(readFileSync(new URL('frames-app.ts', import.meta.url))),
    limitedApi({ limit: 100 }).router,
  );
  const browser = await launch();
  const inApp = async (options, measure) => {
    const page = await browser.newPage({ viewport: { width: 1280, height: 1100 } });
    await page.goto(server.url);
    await page.evaluate((options) => start(options), options);
    const result = await measure(page);
    await page.close();
    return result;
  };
  const frameRow = async (title, page, rows) => {
    const { perSecond, longest, done, waiting } = await page.evaluate(countFrames, [
      TASKS,
      SECONDS,
    ]);
    assert.ok(done > 0 && waiting >= 10_000, `${done} tasks ended and ${waiting} wait`);
    assert.equal(await rows.count(), 50);
    return `| ${title} | ${perSecond.toFixed(0)} | ${longest.toFixed(0)} | ${(done / SECONDS).toFixed(0)} |`;
  };

  try {
    const list = await inApp({ showsList: true }, (page) =>
      frameRow('A list of 10,000 tasks, 50 rows in view', page, page.locator('app-root div')),
    );
    const panel = await inApp({ hasDevtools: true }, async (page) => {
      await page.getByRole('button', { name: 'Queues' }).click();
      await page.getByRole('tab', { name: 'work' }).click();
      return frameRow(
        'The open panel, 10,000 waiting',
        page,
        page.getByRole('button', { name: 'Cancel' }),
      );
    });
    const error = await inApp({}, (page) => page.evaluate(worstEstimate));
    assert.ok(error >= 0, 'A task had no estimate, or failed');
    return [
      '| In Chromium | Frames a second | Longest frame, ms | Tasks ended a second |',
      '| --- | --- | --- | --- |',
      list,
      panel,
      '',
      `For 30 requests at 5 a second, \`startsIn\` is off by at most ${(error * 100).toFixed(1)}%.`,
    ].join('\n');
  } finally {
    await browser.close();
    server.close();
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(await frames());
