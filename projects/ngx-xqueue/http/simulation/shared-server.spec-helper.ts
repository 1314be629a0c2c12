import { XQueue } from 'ngx-xqueue/core';
import { queuedFetch } from 'ngx-xqueue/fetch';
import { FORMATS } from './header-formats.spec-helper';
import { leastTime, LIMITERS } from './limiters.spec-helper';
import { EPOCH, inSimulatedTime, seeded, SimulatedClock } from './simulated-time.spec-helper';

/** A limiter that takes on the settings `change.to` at `change.at`. Its `take` also gives its settings. */
function limiterOf(settings) {
  const { change } = settings;
  const stages = [settings, { ...settings, ...change?.to }].map((stage) => ({
    stage,
    take: LIMITERS[stage.kind](stage),
  }));
  return (now) => {
    const { stage, take } = stages[+(now >= change?.at)];
    return { ...take(now), settings: stage };
  };
}

/** The time in which this limiter alone can accept so many, for a client that knows it. */
function leastOf(settings, count, jitter, service) {
  if (!settings.change) return leastTime({ ...settings, service }, count, jitter);
  const take = limiterOf(settings);
  let now = 0;
  for (let accepted = 0; accepted < count;) {
    const { fits, moreIn } = take(now);
    if (fits) accepted++;
    else now += Math.max(1, moreIn);
  }
  return now + jitter[1] + service;
}

/**
 * Has each of `clients` POST `count` requests at once to one simulated server, through `queuedFetch`.
 * The server has all of `limits`, and reports the scarcest in `format`. `strayShare` of its answers
 * are 429 for no reason, and it keeps all answers back until `wakesAt`. `watch` gets each client's queue,
 * and the least time that the work takes.
 */
export async function shareServer({
  seed,
  limits,
  count,
  clients = 1,
  format = 'silent',
  jitter = [5, 60],
  service = 0,
  wakesAt = 0,
  strayShare = 0,
  pathOf = (i) => `/items/${i}`,
  route = { adaptive: true },
  watch = undefined,
}) {
  const random = seeded(seed);
  const clock = new SimulatedClock();
  const limiters = limits.map((settings) => limiterOf({ ...settings, service }));
  const leasts = limits.map((settings) => leastOf(settings, clients * count, jitter, service));
  const least = Math.max(wakesAt, ...leasts);
  const applied = new Map();
  const result = { refused: 0, failed: 0, ended: 0, timeOf: [] };

  function judge(now) {
    if (random() < strayShare) return [429, {}];
    const taken = [];
    for (const take of limiters) if (taken.at(-1)?.fits ?? true) taken.push(take(now));
    const scarcest = taken.reduce((a, b) => (!b.fits || b.remaining < a.remaining ? b : a));
    return [scarcest.fits ? 200 : 429, FORMATS[format](scarcest.settings, scarcest, EPOCH + now)];
  }

  const fetch = (url) =>
    new Promise((resolve) => {
      const arrive = () => {
        const now = clock.now();
        const [status, given] = judge(now);
        const headers = new Headers({ ...given, Date: new Date(EPOCH + now).toUTCString() });
        if (status === 200) applied.set(url, (applied.get(url) ?? 0) + 1);
        else result.refused++;
        const delay = Math.max(status === 200 ? service : 0, wakesAt - now);
        clock.setTimer(() => resolve({ status, headers }), delay);
      };
      clock.setTimer(arrive, jitter[0] + random() * (jitter[1] - jitter[0]));
    });

  await inSimulatedTime(clock, random, () => {
    for (let client = 0; client < clients; client++) {
      const queue = new XQueue({ clock });
      const send = queuedFetch(queue, { ...route, fetch });
      watch?.(queue, least);
      const end = ({ status }) => {
        result.ended++;
        result.failed += +(status !== 200);
        result.timeOf[client] = clock.now();
      };
      for (let i = 0; i < count; i++) {
        send(`https://api.test${pathOf(i)}?client=${client}`, { method: 'POST' }).then(end, end);
      }
    }
    return clock.runUntil(() => result.ended === clients * count);
  });
  return {
    ...result,
    neverEnded: clients * count - result.ended,
    appliedTwice: [...applied.values()].filter((times) => times > 1).length,
    time: Math.max(...result.timeOf),
    least,
  };
}
