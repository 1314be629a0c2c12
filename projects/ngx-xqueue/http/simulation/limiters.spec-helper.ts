// Servers' ways of counting. `take(now)` counts a request, and gives whether it `fits`, what is
// `remaining`, and the milliseconds until there is more (`moreIn`) and until all is back (`fullIn`).

/** A window that begins at its first request, or at `phase` if it follows the calendar. */
function fixedWindow({ limit, interval, phase }) {
  let used = 0;
  let endsAt = -Infinity;
  return (now) => {
    if (now >= endsAt) {
      used = 0;
      endsAt = now + interval - (phase === undefined ? 0 : (now + phase) % interval);
    }
    const fits = ++used <= limit;
    const moreIn = endsAt - now;
    return { fits, remaining: Math.max(0, limit - used), moreIn, fullIn: moreIn };
  };
}

function slidingWindow({ limit, interval }) {
  let log = [];
  return (now) => {
    log = log.filter((at) => at + interval > now);
    const fits = log.length < limit;
    if (fits) log.push(now);
    const [moreIn, fullIn] = [log[0], log.at(-1)].map((at) => at + interval - now);
    return { fits, remaining: limit - log.length, moreIn, fullIn };
  };
}

function bucket({ limit, interval, burst }) {
  const gap = interval / limit;
  let fullAt = -Infinity;
  return (now) => {
    const debt = Math.max(0, fullAt - now);
    const fits = debt + gap <= burst * gap + 1e-6;
    if (fits) fullAt = now + debt + gap;
    const fullIn = fullAt - now;
    const remaining = Math.max(0, Math.floor(burst - fullIn / gap + 1e-6));
    return { fits, remaining, moreIn: fullIn - (burst - remaining - 1) * gap, fullIn };
  };
}

function cap({ limit, service }) {
  let running = [];
  return (now) => {
    running = running.filter((endsAt) => endsAt > now);
    const fits = running.length < limit;
    if (fits) running.push(now + service);
    return { fits, moreIn: running[0] - now };
  };
}

/** As HAProxy counts: this period's requests and a fading share of the last one's, refused ones too. */
function fadingWindow({ limit, interval }) {
  let counts = [0, 0];
  let startedAt;
  return (now) => {
    startedAt ??= now;
    for (; now - startedAt >= interval; startedAt += interval) counts = [counts[1], 0];
    const rate = ++counts[1] + counts[0] * (1 - (now - startedAt) / interval);
    return { fits: Math.floor(rate) <= limit };
  };
}

export const LIMITERS = {
  fading: fadingWindow,
  fixed: fixedWindow,
  sliding: slidingWindow,
  bucket,
  cap,
  none: () => () => ({ fits: true }),
  down: () => () => ({ fits: false, moreIn: 5000 }),
};

/** The time that a client which knows the limiter, but not each request's delay, needs. */
export function leastTime({ kind, limit, interval, burst, phase = 0, service = 0 }, count, jitter) {
  const [fastest, slowest] = jitter;
  const mean = (fastest + slowest) / 2;
  const last = slowest + service;
  if (kind === 'none') return last;
  if (kind === 'cap') return Math.ceil(count / limit) * (service + mean);
  if (kind !== 'bucket') return (Math.ceil(count / limit) - 1) * interval - phase + last;
  // A bucket that holds less than the jitter bunches together cannot be used to the full.
  const gap = interval / limit;
  return (count - burst) * Math.max(gap, (gap + mean) / burst) + last;
}
