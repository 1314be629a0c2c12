// What a task list's figures cost at each length, and how true its time left is.
import { each, table, whole } from './format.mjs';
import { inChromium } from './isolate.mjs';
import { scaled } from './scale.mjs';

const LENGTHS = [1000, 10_000, 100_000];

/** Gives the figures as Markdown. Each is measured in a fresh process of Chromium. */
export async function taskListFigures() {
  const row = async (title, reader, changes) => {
    const times = await each(LENGTHS, (length) =>
      inChromium('task-list-page.mjs', 'timeChanges', [reader, scaled(length), changes]),
    );
    return [title, ...times.map((time) => `${time < 100 ? time.toFixed(1) : whole(time)} µs`)];
  };
  const head = [
    'One change of a task, and a read',
    ...LENGTHS.map((length) => `${whole(length)} tasks`),
  ];
  const rows = [
    await row('`counts()` and `totals()`', 'library', scaled(40_000)),
    await row('A `computed` that sums `tasks()`', 'scan', 20),
  ];
  const error = await inChromium('task-list-page.mjs', 'timeLeftError', [600, scaled(100)]);
  return `${table(head, rows)}

For 600 rows of 50 to 150 ms, six at a time, \`timeLeft\` is at most ${whole(100 * error)}% off, from a tenth done to nine tenths.`;
}
