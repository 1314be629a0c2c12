// A large run of the specs' simulator: people with `autoThrottle()`, beside the same with no library.
import { each, table, whole } from './format.mjs';
import { inChromium } from './isolate.mjs';
import { repeats, scaled } from './scale.mjs';

/** The specs use seeds below 10, and the rules were tuned on those below 100. */
const FIRST_SEED = 1000;
const PEOPLE = repeats(20);
const HOURS = scaled(240) / 60;

export async function comparePeople() {
  const servers = await inChromium('people-runs.mjs', 'serverNames', []);
  const rows = await each(servers, async (server) => {
    const runs = await inChromium('people-runs.mjs', 'run', [server, FIRST_SEED, PEOPLE, HOURS]);
    const sum = (read) => whole(runs.reduce((total, run) => total + read(run), 0));
    const pair = (name) => [0, 1].map((i) => sum((run) => run[name][i])).join(' → ');
    return [
      server,
      sum(({ requests }) => requests),
      pair('failed'),
      pair('foregroundFailed'),
      sum(({ later }) => later),
      `${(Math.max(...runs.map(({ longestWait }) => longestWait)) / 1000).toFixed(1)} s`,
      sum(({ faults }) => Object.values(faults).reduce((a, b) => a + b)),
    ];
  });
  const head = ['Requests', 'Failed', 'Of those, foreground', 'Later', 'Longest wait', 'Faults'];
  return table(['A server with', ...head], rows);
}
