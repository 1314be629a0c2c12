// What listeners cost a queue, and how good the panel's start times are on random servers.
import { ratio, table, whole } from './format.mjs';
import { inChromium } from './isolate.mjs';
import { repeats, scaled } from './scale.mjs';
import { inTurns } from './turns.mjs';
import { median } from './workloads.mjs';

const TASKS = scaled(100_000);
const ROUNDS = repeats(5);
const TURNS = 3;

const FIRST_SEED = 10_000;
const SERVERS = scaled(600);

const run = (name, ...args) => inChromium('monitoring-runs.mjs', name, args);
const percent = (share) => `${(share * 100).toFixed(0)}%`;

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

/** Markdown: how often a start time is given, and how often it is right. */
export async function qualityOfForecasts() {
  const scores = await run('forecasts', FIRST_SEED, SERVERS);
  const titles = {
    reported: 'It reports a quota',
    steady: 'It only refuses',
    changing: 'Its limit changes midway',
    shared: 'Other clients share it',
    all: `All ${SERVERS}`,
  };
  const rows = Object.entries(titles).map(([group, title]) => {
    const { samples, estimated, close, onlyBounded, boundsAbove } = scores[group];
    return [title, whole(samples), ...[estimated, close, onlyBounded].map(percent), boundsAbove];
  });
  return table(
    [
      'Random servers',
      'Readings',
      'With a time',
      'Of those, right to the millisecond',
      'With only a lower bound',
      'Bounds above the wait',
    ],
    rows,
  );
}
