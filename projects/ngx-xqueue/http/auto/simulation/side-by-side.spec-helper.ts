import { HttpErrorResponse } from '@angular/common/http';
import { live } from './live.spec-helper';
import { actionsOf, isForeground } from './person.spec-helper';
import { drawServer } from './servers.spec-helper';

const PATIENCE = 10_000;
const ROUNDING = 1e-6;

const count = (items, test) => items.filter(test).length;
const hasFailed = ({ outcome }) => outcome === 'failed';

/** One person's hours on the server of this name, with no library and with `autoThrottle()`. */
export async function sideBySide(serverName, seed, duration) {
  const run = {
    seed,
    server: drawServer(serverName, seed, duration),
    people: [actionsOf(seed, duration)],
  };
  const bare = await live({ ...run, client: 'none' });
  const auto = await live({ ...run, client: 'auto' });
  const foreground = auto.records.filter(isForeground);
  const bareById = new Map(bare.records.map((record) => [record.id, record]));
  const isLater = ({ id, endedAt }) => endedAt > bareById.get(id).endedAt + ROUNDING;
  const isServersOwn = ({ error, id }) => error instanceof HttpErrorResponse && error.error === id;
  const pages = Map.groupBy(
    foreground.filter(({ kind }) => kind === 'page'),
    ({ madeAt }) => madeAt,
  );
  /** A page's patience counts from its last success. */
  const patientFrom = ({ kind, madeAt, lastSentAt }) => {
    const mates = kind === 'page' ? pages.get(madeAt) : [];
    const done = mates.filter(
      ({ outcome, endedAt }) => outcome === 'done' && endedAt <= lastSentAt,
    );
    return Math.max(madeAt, ...done.map(({ endedAt }) => endedAt));
  };
  const both = (test) => [count(bare.records, test), count(auto.records, test)];
  return {
    requests: auto.records.length,
    foreground: foreground.length,
    /** Each pair is without the library, and with it. */
    refused: [bare.refused, auto.refused],
    failed: both(hasFailed),
    foregroundFailed: both((record) => isForeground(record) && hasFailed(record)),
    later: count(foreground, isLater),
    longestWait: foreground.reduce((most, r) => Math.max(most, r.lastSentAt - r.madeAt || 0), 0),
    faults: {
      neverEnded: count(auto.records, ({ outcome }) => outcome === 'open'),
      pastPatience: count(foreground, (r) => r.lastSentAt > patientFrom(r) + PATIENCE + ROUNDING),
      foreignErrors: count(foreground, (record) => hasFailed(record) && !isServersOwn(record)),
      appliedTwice: count([...auto.applied.values()], (times) => times > 1),
    },
  };
}
