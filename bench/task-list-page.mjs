// Runs in the browser.
import '@angular/compiler';
import { computed, enableProdMode } from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { injectTasks } from 'ngx-xqueue';
import { median } from './workloads.mjs';

enableProdMode();

/** Each gives a function that reads a list's figures. */
const READERS = {
  library: (list) => () => [list.counts(), list.totals()],
  // What an app writes without them.
  scan: (list) => computed(() => list.tasks().reduce((sum, task) => sum + task.progress(), 0)),
};

/**
 * The microseconds of one change with a read after it, in a list of this `length`. In turn, a task
 * makes progress, ends and is removed, and another is added.
 */
export async function timeChanges(reader, length, changes) {
  const { injector } = await createApplication();
  let running;
  const worker = (_, { setProgress }) =>
    new Promise((resolve) => (running = { setProgress, resolve }));
  const list = injectTasks(worker, { concurrency: 1, injector });
  const tasks = list.addAll(Array(length).keys());
  const read = READERS[reader](list);
  const times = [];
  let oldest = 0;
  for (let round = 0; round <= 9; round++) {
    const startedAt = performance.now();
    for (let i = 0; i < changes / 4; i++, oldest++) {
      running.setProgress(0.5);
      read();
      running.resolve();
      await null;
      read();
      if (tasks[oldest].status() !== 'done') throw new Error('The task did not run');
      tasks[oldest].remove();
      tasks[oldest] = undefined;
      read();
      tasks.push(list.add(i));
      read();
    }
    times.push((1000 * (performance.now() - startedAt)) / changes);
  }
  return median(times.slice(1));
}

/** The worst error of `timeLeft`, as a share, from a tenth done to nine tenths, on the real clock. */
export async function timeLeftError(rows, milliseconds) {
  const { injector } = await createApplication();
  const sleep = (time) => new Promise((resolve) => setTimeout(resolve, time));
  const list = injectTasks((row) => sleep(milliseconds * (0.5 + ((row * 37) % 100) / 100)), {
    concurrency: 6,
    injector,
  });
  list.addAll(Array(rows).keys());
  const estimates = [];
  while (list.counts().running) {
    const { done, timeLeft } = list.totals();
    if (done >= rows / 10 && done < rows * 0.9) estimates.push([performance.now(), timeLeft]);
    await sleep(20);
  }
  const end = performance.now();
  return Math.max(...estimates.map(([time, timeLeft]) => Math.abs(timeLeft / (end - time) - 1)));
}
