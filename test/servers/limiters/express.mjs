import express from 'express';
import { rateLimit } from 'express-rate-limit';
import { listen } from '../../../server/listen.mjs';

/**
 * Starts Express behind express-rate-limit, which counts in fixed windows and by default gives its
 * reset in epoch seconds. Other origins may read its quota, but not `Date`.
 */
export async function startExpress(limit) {
  const allowOtherOrigins = (_request, response, next) => {
    response.set({
      'Access-Control-Allow-Origin': '*',
      'Access-Control-Expose-Headers':
        'X-RateLimit-Limit, X-RateLimit-Remaining, X-RateLimit-Reset, Retry-After',
    });
    next();
  };
  const { url, close } = await listen(
    express().use(allowOtherOrigins, rateLimit({ validate: false, ...limit }), (_, response) =>
      response.json({}),
    ),
  );
  return { port: Number(new URL(url).port), stop: close };
}
