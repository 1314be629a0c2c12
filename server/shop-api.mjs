import express, { Router } from 'express';
import { rateLimit } from 'express-rate-limit';
import { jitter } from './limited-api.mjs';

const PRODUCTS = ['Black', 'Green', 'Jasmine', 'Lemon', 'Mint', 'Peach', 'White']
  .map((flavor) => `${flavor} tea`)
  .concat('Cocoa', 'Coffee', 'Honey', 'Milk', 'Salt & pepper', 'Sugar');

/**
 * A shop whose import and search share one quota of 30 requests a second, which its headers report.
 * It keeps no rows. `/counts` is outside the quota, and tells what it has accepted and refused.
 */
export function shopApi() {
  const counts = { rows: { accepted: 0, refused: 0 }, searches: { accepted: 0, refused: 0 } };
  const countsOf = ({ method }) => (method === 'POST' ? counts.rows : counts.searches);
  const quota = rateLimit({
    limit: 30,
    windowMs: 1000,
    legacyHeaders: false,
    standardHeaders: 'draft-8',
    validate: false,
    // The default key is the address, which a request that was canceled on its way no longer has.
    keyGenerator: () => 'visitor',
    handler: (request, response) => {
      countsOf(request).refused++;
      response.status(429).json({ error: 'Too many requests' });
    },
  });
  const admit = [jitter(() => [40, 120]), quota];

  return Router()
    .use((_request, response, next) => {
      response.set('Cache-Control', 'no-store');
      next();
    })
    .get('/counts', (_, response) => response.json(counts))
    .post('/rows', express.json(), admit, ({ body }, response) => {
      counts.rows.accepted++;
      response.status(201).json({ number: body?.number });
    })
    .get('/search', admit, ({ query }, response) => {
      const text = typeof query.text === 'string' ? query.text.toLowerCase() : '';
      counts.searches.accepted++;
      response.json(PRODUCTS.filter((product) => product.toLowerCase().includes(text)));
    });
}
