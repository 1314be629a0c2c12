// Runs in the browser: the clients that servers.mjs compares.
import Bottleneck from 'bottleneck/light.js';
import ky from 'ky';
import { XQueue } from 'ngx-xqueue/core';
import { queuedFetch } from 'ngx-xqueue/fetch';
import PQueue from 'p-queue';
import { CONCURRENCY, timeBurst } from './time-burst.mjs';

// The peers share the retry settings that ky's manual gives as its example.
const RETRIES = 10;
const LONGEST_BACKOFF = 3000;

/** Each takes the server's limit, or `undefined`, and gives a function that fetches one URL. */
const CLIENTS = {
  queuedFetch(rateLimit) {
    const queue = new XQueue(rateLimit ? { rateLimit, concurrency: CONCURRENCY } : {});
    return queuedFetch(queue, { adaptive: true });
  },

  // It has no retries of its own, so a refused request is added again.
  'p-queue'(rateLimit) {
    const queue = createPQueue(rateLimit);
    return async (url) => {
      for (let retried = 0; ; retried++) {
        const response = await queue.add(() => fetch(url));
        if (response.ok || retried === RETRIES) return response;
        await new Promise((resolve) => setTimeout(resolve, retryDelay(response, retried)));
      }
    };
  },

  // Its manual advises `minTime` and `maxConcurrent`, and retries through the `failed` event.
  bottleneck(rateLimit) {
    const minTime = rateLimit ? Math.ceil(rateLimit.interval / rateLimit.limit) : 0;
    const limiter = new Bottleneck({ maxConcurrent: CONCURRENCY, minTime });
    limiter.on('failed', (response, { retryCount }) =>
      retryCount < RETRIES ? retryDelay(response, retryCount) : undefined,
    );
    return limiter.wrap(async (url) => {
      const response = await fetch(url);
      if (!response.ok) throw response;
      return response;
    });
  },

  // It has no limit of its own, so when told one it sends each attempt through p-queue.
  ky(rateLimit) {
    const queue = rateLimit && createPQueue(rateLimit);
    return ky.create({
      timeout: false,
      retry: { limit: RETRIES, backoffLimit: LONGEST_BACKOFF, jitter: true },
      ...(queue && { fetch: (request) => queue.add(() => fetch(request)) }),
    });
  },
};

/** In `strict` mode, as its manual advises for an API. A bucket becomes windows of one burst. */
function createPQueue(rateLimit) {
  if (!rateLimit) return new PQueue({ concurrency: CONCURRENCY });
  const { limit, interval, burst = limit } = rateLimit;
  const window = { intervalCap: burst, interval: Math.ceil((interval * burst) / limit) };
  return new PQueue({ concurrency: CONCURRENCY, strict: true, ...window });
}

/** As ky waits: `Retry-After`, or else a backoff with full jitter. */
function retryDelay(response, retried) {
  const seconds = response.headers?.get('Retry-After');
  return seconds ? 1000 * seconds : Math.random() * Math.min(300 * 2 ** retried, LONGEST_BACKOFF);
}

/** As `timeBurst`, with the client of this name. */
export function burst(client, rateLimit, count, patience) {
  const send = CLIENTS[client](rateLimit);
  const succeeds = async (url) => {
    const response = await send(url);
    await response.text();
    return response.ok;
  };
  return timeBurst(succeeds, count, patience);
}
