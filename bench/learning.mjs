// Large runs of the specs' simulators, for the learner behind `adaptive`.
import { each, ratio, table, whole } from './format.mjs';
import { inChromium } from './isolate.mjs';
import { scaled } from './scale.mjs';

/** The learner was tuned on seeds up to 250, and the specs use those from 500 to 540. */
const FIRST_SEED = 10_000;
const SERVERS = scaled(600);
const DAY_HOURS = scaled(480) / 60;

const seconds = (milliseconds) => `${(milliseconds / 1000).toFixed(1)} s`;
const run = (name, ...args) => inChromium('learning-runs.mjs', name, args);

export async function measureLearning() {
  return [await onRandomServers(), await overLongDays()].join('\n\n');
}

async function onRandomServers() {
  const runs = await run('randomServers', FIRST_SEED, SERVERS);
  const groups = {
    'One client': ({ clients }) => clients === 1,
    'Two or five clients': ({ clients }) => clients > 1,
    All: () => true,
  };
  const rows = Object.entries(groups).map(([name, isIn]) => {
    const own = runs.filter(isIn);
    const ratios = own.map(({ time, least }) => time / least).sort((a, b) => a - b);
    const at = (share) => ratio(ratios[Math.floor(share * (ratios.length - 1))]);
    const sum = (read) => whole(own.reduce((total, result) => total + read(result), 0));
    const faults = sum(({ neverEnded, appliedTwice }) => neverEnded + appliedTwice);
    const failed = `${sum(({ failed }) => failed)} of ${sum(({ ended }) => ended)}`;
    return [name, own.length, at(0.5), at(0.9), at(1), failed, faults];
  });
  return table(
    ['Time over the least', 'Runs', 'Median', '9 in 10', 'Worst', 'Failed', 'Faults'],
    rows,
  );
}

async function overLongDays() {
  const days = await run('longDays', FIRST_SEED, DAY_HOURS);
  const rows = days.map(({ name, adaptive, plain }) => [
    name,
    ...['median', 'p95', 'worst'].map((at) => `${seconds(plain[at])} → ${seconds(adaptive[at])}`),
  ]);
  return table([`${DAY_HOURS} hours, plain → adaptive`, 'Median', '19 in 20', 'Worst'], rows);
}

/** What requests to many endpoints or origins cost, on the real clock. */
export async function measureBursts() {
  const kinds = [
    ['Slugs', 'slugs', 8000],
    ['Slugs, with quota headers', 'quotas', 8000],
    ['Origins', 'origins', 10_000],
  ];
  const rows = await each(kinds, async ([title, kind, count]) => {
    const [small, large] = await each([count, 10 * count], (size) =>
      run('burst', kind, scaled(size)),
    );
    const kept = `${(large.bytesKept / 1e6).toFixed(1)} MB`;
    return [`${title}: ${whole(count)}`, seconds(small.time), seconds(large.time), kept];
  });
  return table(['Requests at once, to as many', 'Time', 'Ten times as many', 'Kept after'], rows);
}
