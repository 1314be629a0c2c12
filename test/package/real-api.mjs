// The servers that the app in real-app/ talks to. Each is another origin to it.
import express from 'express';
import { rateLimit } from 'express-rate-limit';
import { jitter } from '../../server/limited-api.mjs';

const cors = (exposesHeaders) => (request, response, next) => {
  response.set({
    'Access-Control-Allow-Origin': '*',
    'Access-Control-Allow-Headers': 'Authorization',
    'Cache-Control': 'no-store',
  });
  if (exposesHeaders) response.set('Access-Control-Expose-Headers', '*');
  if (request.method === 'OPTIONS') response.sendStatus(204);
  else next();
};

/**
 * Allows 10 requests a second, refreshes and 401s included. The first token is good for
 * `tokenUses` requests. `headers` is `'legacy'`, the limiter's default, or a draft of `RateLimit`.
 */
export function articlesApi({ headers, exposesHeaders = true, tokenUses = Infinity }) {
  const counts = { served: 0, refused: 0, unauthorized: 0, refreshes: 0 };
  const limiter = rateLimit({
    limit: 10,
    windowMs: 1000,
    legacyHeaders: headers === 'legacy',
    standardHeaders: headers !== 'legacy' && headers,
    handler: (_request, response) => {
      counts.refused++;
      response.status(429).json({ message: 'Too many requests' });
    },
  });
  const app = express()
    .use(cors(exposesHeaders), jitter(), limiter)
    .post('/api/refresh', (_request, response) => {
      counts.refreshes++;
      response.json({ token: 'second' });
    })
    .get('/api/articles/:id', (request, response) => {
      const validToken = counts.served < tokenUses ? 'first' : 'second';
      if (request.get('Authorization') === `Bearer ${validToken}`) {
        counts.served++;
        response.json(request.params);
      } else {
        counts.unauthorized++;
        response.status(401).json({ message: 'The token has expired' });
      }
    });
  return { app, counts };
}

/** Has no limit. */
export const imagesApi = () =>
  express().use(cors(false), (_request, response) => response.json({}));
