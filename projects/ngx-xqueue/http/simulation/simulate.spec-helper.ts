import { XQueue } from 'ngx-xqueue/core';
import { queuedFetch } from 'ngx-xqueue/fetch';
import { FORMATS } from './header-formats.spec-helper';
import { leastTime, LIMITERS } from './limiters.spec-helper';
import { EPOCH, seeded, SimulatedClock } from './simulated-time.spec-helper';

/** `serve`, for at most `count` requests at a time. */
function overConnections(count, serve) {
  const waiting = [];
  let free = count;
  const sendNext = () => {
    if (!free || !waiting.length) return;
    const [url, answer] = waiting.shift();
    free--;
    serve(url, (...response) => {
      free++;
      sendNext();
      answer(...response);
    });
  };
  return (...request) => {
    waiting.push(request);
    sendNext();
  };
}

/** Gives a function that sends with `queuedFetch`, and calls back with the last status. */
function fetchClient({ clock, queue, route, serve }) {
  const fetch = (url) =>
    new Promise((resolve) =>
      serve(url, (status, headers) => resolve({ status, headers: new Headers(headers) })),
    );
  const send = queuedFetch(new XQueue({ clock, ...queue }), { ...route, fetch });
  return (url, done) =>
    send(url).then(
      ({ status }) => done(status),
      ({ name }) => done(name),
    );
}

/**
 * Sends `count` requests at once to a simulated server, and tells how that went.
 *
 * - `server`: a limiter's `kind` and settings, a `format`, the `status` of a refusal, the `service`
 *   time of an accepted request, and `hidesDate`. Or a function that gives one for each path: each
 *   object that it gives has a counter of its own.
 * - `rival`: the milliseconds between the requests of another client.
 * - `clockError`: how far the user's clock is ahead.
 * - `connections`: how many requests the browser sends at once. The others wait in it.
 * - `coldStart`: how much longer the first requests take, as to open their connections.
 * - `wakesAt`: until when the server keeps back its answers, though it counts requests as they arrive.
 */
export async function simulate({
  seed,
  server,
  count = 300,
  pathOf = (i) => `/items/${i}`,
  queue = {},
  route = {},
  jitter = [5, 60],
  rival = 0,
  clockError = 0,
  connections = Infinity,
  coldStart = 0,
  wakesAt = 0,
}) {
  // A run is all microtasks. Between runs, the page has to answer Karma.
  await new Promise((resolve) => setTimeout(resolve));
  const random = seeded(seed);
  const clock = new SimulatedClock();
  const epoch = EPOCH + Math.floor(random() * 1000);
  const limiters = new Map();
  const answered = new Set();
  const result = { failures: [], refused: 0, refusedLater: 0, time: 0, timeOf: {}, log: [] };
  const flights = { now: 0, atEachSend: [] };

  const take = (settings) => {
    if (!limiters.has(settings)) limiters.set(settings, LIMITERS[settings.kind](settings));
    return limiters.get(settings)(clock.now());
  };
  const serve = (url, answer) => {
    const path = url.replace('https://api.test', '');
    const endpoint = path.split('/')[1];
    const isLater = answered.has(endpoint);
    const settings = typeof server === 'function' ? server(path) : server;
    const { format = 'silent', status = 429, service = 0, hidesDate } = settings;
    const sentAt = clock.now();
    const arrive = () => {
      const taken = take(settings);
      const now = epoch + clock.now();
      const headers = FORMATS[format](settings, taken, now);
      if (!hidesDate) headers.Date = new Date(now).toUTCString();
      result.log.push({ sentAt, at: clock.now(), endpoint, fits: taken.fits });
      result.refused += +!taken.fits;
      result.refusedLater += +(!taken.fits && isLater);
      const finish = () => {
        answered.add(endpoint);
        answer(taken.fits ? 200 : status, headers);
      };
      const delay = Math.max(taken.fits ? service : 0, wakesAt - clock.now());
      if (delay > 0) clock.setTimer(finish, delay);
      else finish();
    };
    const transit = jitter[0] + random() * (jitter[1] - jitter[0]);
    clock.setTimer(arrive, sentAt ? transit : coldStart + transit);
  };
  const compete = () => {
    take(server);
    clock.setTimer(compete, rival * (0.5 + random()));
  };

  const real = { now: Date.now, random: Math.random };
  Date.now = () => Math.floor(epoch + clock.now() + clockError);
  Math.random = random;
  let ended = 0;
  try {
    const connected = overConnections(connections, serve);
    const counted = (url, answer) => {
      flights.atEachSend.push(++flights.now);
      connected(url, (...response) => {
        flights.now--;
        answer(...response);
      });
    };
    const send = fetchClient({ clock, queue, route, serve: counted });
    if (rival) clock.setTimer(compete, rival);
    for (let i = 0; i < count; i++) {
      send(`https://api.test${pathOf(i)}`, (status) => {
        ended++;
        if (status !== 200) result.failures.push(status);
        result.time = clock.now();
        result.timeOf[pathOf(i).split('/')[1]] = clock.now();
      });
    }
    await clock.runUntil(() => ended === count);
  } finally {
    Date.now = real.now;
    Math.random = real.random;
  }
  for (; ended < count; ended++) result.failures.push('never ended');
  return {
    ...result,
    inFlight: flights.atEachSend,
    failed: result.failures.length,
    refusedShare: result.refused / result.log.length,
    least: server.kind && leastTime(server, count, jitter),
  };
}
