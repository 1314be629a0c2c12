// The timed rows, in one engine.
import { CONTESTANTS } from './contestants.mjs';
import { each, ratio, table, whole } from './format.mjs';
import { repeats, scaled } from './scale.mjs';
import { median } from './workloads.mjs';

export const US = 'ngx-xqueue';

export const ROWS = {
  plain: ['100,000 tasks', 100_000],
  priorities: ['with 1,000 priorities', 100_000],
  timeouts: ['with a 30 s timeout', 100_000],
  lanes: ['in 10,000 lanes', 100_000],
  abort: ['add and abort 20,000, last first', 20_000],
  detached: ['100,000 with no promise', 100_000],
};

/** Pacer copies its list for each item, and bottleneck sets timers, so they get this many seconds. */
const PATIENCE = 10;
const SLOW = ['Pacer', 'bottleneck'];
/** These are so far behind that noise does not matter. */
const ONE_TURN = [...SLOW, 'p-queue'];

/** The first result is `undefined` for a contestant that cannot do the work, and `null` if too slow. */
function medianOf(results) {
  if (!results[0]) return results[0];
  const of = (key) => median(results.filter(Boolean).map((result) => result[key]));
  return { cold: of('cold'), warm: of('warm') };
}

/** `where` calls a function in a fresh process of `engine`. The table's rows are added to `chart`. */
export async function speed(engine, where, { chart, turns = 3, rounds = 3 } = {}) {
  const columns = Object.keys(CONTESTANTS).filter(
    (name) => engine === 'Node' || !CONTESTANTS[name].isNodeOnly,
  );
  const peers = columns.filter((name) => name !== US && name !== 'floor');
  const time = (name, workload, count, { reusesQueue = false, isColdOnly }) => {
    if (!CONTESTANTS[name].can.includes(workload)) return undefined;
    const isSlow = SLOW.includes(name);
    const warmRuns = isSlow || isColdOnly ? 0 : name === 'p-queue' ? 1 : repeats(rounds);
    const args = [name, workload, scaled(count), warmRuns, reusesQueue];
    return where('workloads.mjs', 'time', args, isSlow ? PATIENCE : undefined);
  };
  // One process can be far quicker or slower than the next, so the contestants take turns in several.
  const timeAll = async (workload, count, { names = columns, ...how } = {}) => {
    const byTurn = await each([...Array(repeats(turns)).keys()], (turn) =>
      each(columns, (name) => {
        const takesPart = names.includes(name) && (!turn || !ONE_TURN.includes(name));
        return takesPart ? time(name, workload, count, how) : undefined;
      }),
    );
    return columns.map((_, i) => medianOf(byTurn.map((results) => results[i])));
  };
  const row = (title, results, key = 'warm') => {
    const timeOf = (result) => result && (result[key] ?? result.cold);
    const times = Object.fromEntries(columns.map((name, i) => [name, timeOf(results[i])]));
    const best = Math.min(...peers.map((name) => times[name] ?? Infinity));
    const cells = columns.map((name) =>
      times[name] === null ? `>${whole(PATIENCE * 1000)}` : times[name] ? whole(times[name]) : '',
    );
    const lead =
      best < Infinity ? ratio(best / times[US]) : `>${ratio((PATIENCE * 1000) / times[US])}`;
    const winner = best < times[US] && peers.find((name) => times[name] === best);
    return {
      title,
      times,
      cells: [title, ...cells, winner ? `**${lead}, lost to ${winner}**` : lead],
    };
  };

  const results = await each(Object.entries(ROWS), ([workload, [, count]]) =>
    timeAll(workload, count),
  );
  const rows = Object.values(ROWS).map(([title], i) => row(title, results[i]));
  const inTime = columns.filter((name) => !SLOW.includes(name));
  const reused = await timeAll('plain', 100_000, { names: inTime, reusesQueue: true });
  const few = await timeAll('lanes', 1000, { isColdOnly: true });
  chart?.push(...rows.slice(0, 3), rows[4]);
  rows.push(
    row('1,000 tasks in 100 lanes, first run', few, 'cold'),
    row('100,000, first run', results[0], 'cold'),
    row('100,000 on a reused queue', reused),
  );
  return table(
    [`${engine}, ms`, ...columns, 'Lead'],
    rows.map(({ cells }) => cells),
  );
}
