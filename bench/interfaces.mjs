// Each interface that apps call, beside the same job with no library, and at ten times the size.
import { each, ratio, table, whole } from './format.mjs';
import { inChromium } from './isolate.mjs';
import { repeats, scaled } from './scale.mjs';
import { median } from './workloads.mjs';

const ROWS = {
  reads: ['`autoThrottle()`, GETs at once', 40_000],
  writes: ['`autoThrottle()`, PUTs at once', 10_000],
  queuedFetch: ['`queuedFetch`, GETs at once', 10_000],
  injectQueue: ['`injectQueue`, tasks', 100_000],
  injectTasks: ['`injectTasks`, tasks', 20_000],
  xMap: ['`xMap`, items', 100_000],
  xStream: ['`xStream`, items', 100_000],
  autosave: ['`autosave`, fields', 500],
  record: ['`injectRecord`, fields', 500],
  injectEdited: ['`injectEdited`, rows', 10_000],
};

const megabytes = (bytes) => (Math.max(0, bytes) / 1e6).toFixed(1);

/** Gives the figures as Markdown. */
export async function compareInterfaces() {
  const rows = await each(Object.entries(ROWS), async ([name, [title, usual]]) => {
    const count = Math.max(2, scaled(usual));
    const measure = (isOurs, size, rounds) =>
      inChromium('interfaces-page.mjs', 'measureJob', [name, isOurs, size, rounds]);
    const turns = await each(Array(repeats(3)), () =>
      each([true, false], (isOurs) => measure(isOurs, count, repeats(3))),
    );
    const large = await measure(true, 10 * count, 1);
    const [[time, bareTime], [bytes, bareBytes]] = ['time', 'bytes'].map((key) =>
      [0, 1].map((i) => median(turns.map((turn) => turn[i][key]))),
    );
    const bytesRatio = bareBytes > 1e6 ? ` (${ratio(bytes / bareBytes)})` : '';
    return [
      `${title}: ${whole(count)}`,
      `${whole(time)} / ${whole(bareTime)} (${ratio(time / bareTime)})`,
      `${megabytes(bytes)} / ${megabytes(bareBytes)}${bytesRatio}`,
      `${whole(large.time)} ms, ${megabytes(large.bytes)} MB`,
    ];
  });
  return table(
    ['Ours / no library', 'Milliseconds', 'MB held', 'Ours, at ten times the size'],
    rows,
  );
}
