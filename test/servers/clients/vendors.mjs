// Mocks that limit requests and word their headers as two vendors document it.
import express from 'express';
import { jitter } from '../../../server/limited-api.mjs';

/**
 * GitHub's REST API: a fixed window for each resource, a reset in epoch seconds, and 403 for a
 * refusal. At its `secondaryLimitAt`th request it refuses all for `interval`, with quota left.
 */
export function gitHubMock({ core, search, interval, secondaryLimitAt }) {
  const counts = { accepted: 0, refused: 0 };
  const windows = {};
  let blockedUntil = 0;
  const app = express().use(jitter(), (request, response) => {
    const now = Date.now();
    const [resource, limit] = request.path.startsWith('/search')
      ? ['search', search]
      : ['core', core];
    if (!(now < windows[resource]?.end)) windows[resource] = { used: 0, end: now + interval };
    const window = windows[resource];
    if (counts.accepted + counts.refused + 1 === secondaryLimitAt) blockedUntil = now + interval;

    const isBlocked = now < blockedUntil;
    const isAccepted = !isBlocked && window.used < limit;
    if (isAccepted) window.used++;
    counts[isAccepted ? 'accepted' : 'refused']++;
    response.set({
      'x-ratelimit-limit': limit,
      'x-ratelimit-remaining': limit - window.used,
      'x-ratelimit-used': window.used,
      'x-ratelimit-reset': Math.ceil(window.end / 1000),
      'x-ratelimit-resource': resource,
    });
    if (isBlocked) response.set('retry-after', Math.ceil((blockedUntil - now) / 1000));
    if (isAccepted) response.json({ path: request.path });
    else response.status(403).json({ message: 'You have exceeded a rate limit.' });
  });
  return { app, counts };
}

/**
 * OpenAI's API: a bucket of requests and one of tokens, which refill steadily within `interval`.
 * A reset is the time until its bucket is full. A request costs its `max_tokens`.
 */
export function openAiMock({ requests, tokens, interval }) {
  const counts = { accepted: 0, refused: 0 };
  const buckets = Object.entries({ requests, tokens }).map(([unit, limit]) => ({
    unit,
    limit,
    level: limit,
  }));
  let refilledAt = performance.now();
  const app = express().use(express.json(), jitter(), ({ body }, response) => {
    const now = performance.now();
    const costs = { requests: 1, tokens: body.max_tokens };
    for (const bucket of buckets) {
      const refill = ((now - refilledAt) * bucket.limit) / interval;
      bucket.level = Math.min(bucket.limit, bucket.level + refill);
    }
    refilledAt = now;

    const isAccepted = buckets.every(({ unit, level }) => level >= costs[unit]);
    counts[isAccepted ? 'accepted' : 'refused']++;
    for (const bucket of buckets) {
      const { unit, limit } = bucket;
      if (isAccepted) bucket.level -= costs[unit];
      response.set({
        [`x-ratelimit-limit-${unit}`]: limit,
        [`x-ratelimit-remaining-${unit}`]: Math.floor(bucket.level),
        [`x-ratelimit-reset-${unit}`]: asDuration(((limit - bucket.level) * interval) / limit),
      });
    }
    if (isAccepted) response.json({ choices: [{ message: body.messages[0] }] });
    else response.status(429).json({ error: { code: 'rate_limit_exceeded' } });
  });
  return { app, counts };
}

function asDuration(milliseconds) {
  const whole = Math.ceil(milliseconds);
  return whole < 1000 ? `${whole}ms` : `${whole / 1000}s`;
}
