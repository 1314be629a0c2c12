// What listeners cost a queue.
import { ratio, table, whole } from './format.mjs';
import { inChromium } from './isolate.mjs';
import { repeats, scaled } from './scale.mjs';
import { inTurns } from './turns.mjs';
import { median } from './workloads.mjs';

const TASKS = scaled(100_000);
const ROUNDS = repeats(5);
const TURNS = 3;

const run = (name, ...args) => inChromium('monitoring-runs.mjs', name, args);

/** Markdown: the time of trivial tasks under each kind of listener. */
export async function costOfListeners() {
  const titles = { none: 'No listener', observer: '`withObserver`', devtools: 'The devtools' };
  const times = await inTurns(TURNS, Object.keys(titles), async (listener) => {
    const [, ...warm] = await run('trivialTasks', listener, TASKS, ROUNDS + 1);
    return median(warm);
  });
  return table(
    ['On an injected queue', ...Object.values(titles)],
    [
      [
        `${whole(TASKS)} tasks`,
        ...times.map((time) => `${whole(time)} ms (${ratio(time / times[0])})`),
      ],
    ],
  );
}
