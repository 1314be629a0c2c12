// The real limiters that the server tests and the benchmark run against. Each has:
//   start()    starts it on loopback, and resolves `{ port, stop }`
//   rateLimit  what a user who knows its limit would tell the queue
//   count      how many requests make a run: 300, or five windows
//   leastFor   the seconds in which it can accept so many requests, with no network in between
import { startExpress } from './express.mjs';
import { startFastify, withoutQuotaHeaders } from './fastify.mjs';
import { startHaproxy } from './haproxy.mjs';
import { startNest } from './nest.mjs';
import { startNginx } from './nginx.mjs';

export function windowOf(limit, interval, count = 5 * limit) {
  const leastFor = (requests) => ((Math.ceil(requests / limit) - 1) * interval) / 1000;
  return { rateLimit: { limit, interval }, count, leastFor };
}

function bucketOf(perSecond, burst, count) {
  const leastFor = (requests) => (requests - burst) / perSecond;
  return { rateLimit: { limit: perSecond, interval: 1000, burst }, count, leastFor };
}

const fastifyWith = (options) => () => startFastify({ max: 30, timeWindow: 3000, ...options });

/** These report their quota in headers. */
export const REPORTING = {
  '@nestjs/throttler': {
    start: () => startNest({ throttlers: [{ limit: 30, ttl: 3000 }] }),
    ...windowOf(30, 3000),
  },
  '@nestjs/throttler, named': {
    start: () =>
      startNest({
        throttlers: [
          { name: 'short', limit: 30, ttl: 3000 },
          { name: 'long', limit: 1000, ttl: 60_000 },
        ],
      }),
    ...windowOf(30, 3000),
  },
  '@fastify/rate-limit': { start: fastifyWith(), ...windowOf(30, 3000) },
  'express-rate-limit': {
    start: () => startExpress({ limit: 30, windowMs: 3000 }),
    ...windowOf(30, 3000),
  },
};

/** These say nothing until they refuse. */
export const SILENT = {
  '@fastify/rate-limit, only Retry-After': {
    start: fastifyWith(withoutQuotaHeaders({ retryAfter: true })),
    ...windowOf(30, 3000, 300),
  },
  nginx: { start: () => startNginx({ perSecond: 10 }), ...bucketOf(10, 1, 300) },
  'nginx, with a burst': {
    start: () => startNginx({ perSecond: 15, burst: 10 }),
    ...bucketOf(15, 10, 300),
  },
  HAProxy: {
    start: () => startHaproxy({ limit: 30, interval: 2000 }),
    // It accepts its limit at once, and from then on an even flow.
    ...bucketOf(15, 30, 300),
    // Its estimate of a bucket's rate is at most `limit + burst`, so these two share its limit.
    rateLimit: { limit: 27, interval: 2000, burst: 3 },
  },
};
