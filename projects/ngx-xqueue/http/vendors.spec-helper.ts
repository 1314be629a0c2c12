import { XQueue } from 'ngx-xqueue/core';
import { queuedFetch } from 'ngx-xqueue/fetch';
import { EPOCH, seeded, SimulatedClock } from './simulation/simulated-time.spec-helper';

/**
 * Sends a request to each path at once, on an adaptive route. `serve(now, path)` gives whether it
 * `fits`, and the answer's `headers`. A request takes 5 to 60 ms to arrive.
 */
export async function burst(paths, serve, route = {}, seed = 1) {
  const random = seeded(seed);
  const clock = new SimulatedClock();
  const result = { refused: 0, succeeded: 0, time: 0 };
  const respond = (url) => {
    const { fits, headers } = serve(clock.now(), new URL(url).pathname);
    const date = new Date(EPOCH + clock.now()).toUTCString();
    result.refused += +!fits;
    return { status: fits ? 200 : 429, headers: new Headers({ ...headers, date }) };
  };
  const fetch = (url) =>
    new Promise((resolve) => clock.setTimer(() => resolve(respond(url)), 5 + 55 * random()));
  const send = queuedFetch(new XQueue({ clock }), { adaptive: true, ...route, fetch });
  for (const path of paths) {
    send(`https://api.test${path}`).then(({ status }) => {
      result.succeeded += +(status === 200);
      result.time = clock.now();
    });
  }
  await clock.runUntil(() => result.succeeded === paths.length);
  return result;
}
