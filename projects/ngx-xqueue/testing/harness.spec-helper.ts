import { XQueue } from 'ngx-xqueue/core';
import { ManualClock } from 'ngx-xqueue/testing';

/** A queue on a manual clock, with tasks that note when they start. */
export function setUp(options = {}) {
  const clock = new ManualClock();
  const queue = new XQueue({ clock, ...options });
  const starts = [];
  const names = [];
  const task =
    (duration = 0, name = undefined) =>
    async () => {
      starts.push(clock.now());
      names.push(name);
      if (duration) await clock.sleep(duration);
      return name;
    };
  const addMany = (count, duration = 0, taskOptions = undefined) =>
    times(count, () => queue.add(task(duration), taskOptions));
  return { clock, queue, starts, names, task, addMany };
}

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

export const never = () => new Promise(() => {});

/** Follows a promise, so that a spec can look at it without waiting for it. */
export function watch(promise) {
  const seen = { state: 'pending', value: undefined };
  promise.then(
    (value) => Object.assign(seen, { state: 'resolved', value }),
    (value) => Object.assign(seen, { state: 'rejected', value }),
  );
  return seen;
}

/** Follows an Observable in the same way. */
export function observe(source) {
  const seen = { values: [], error: undefined, isComplete: false, subscription: undefined };
  seen.subscription = source.subscribe({
    next: (value) => seen.values.push(value),
    error: (error) => (seen.error = error),
    complete: () => (seen.isComplete = true),
  });
  return seen;
}

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Waits for something real, such as IndexedDB, to make `isMet` true. */
export async function until(isMet) {
  for (let tries = 0; !(await isMet()); tries++) {
    if (tries > 4000) throw new Error(`Never came true: ${isMet}`);
    await sleep(2);
  }
}

/** The uncaught errors and unhandled rejections that `act` leads to. */
export async function uncaughtDuring(act) {
  const errors = [];
  await jasmine.spyOnGlobalErrorsAsync(async (spy) => {
    await act();
    await sleep(0);
    await sleep(5);
    errors.push(...spy.calls.allArgs().map(([error]) => error));
  });
  return errors;
}
