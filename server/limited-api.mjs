import { Router } from 'express';
import { rateLimit } from 'express-rate-limit';

/** Delays each request by a random time in the range that `rangeOf` gives, as a network would. */
export function jitter(rangeOf = () => [5, 60]) {
  return (request, _response, next) => {
    const [least, most] = rangeOf(request);
    setTimeout(next, least + Math.random() * (most - least));
  };
}

/**
 * An API behind jitter and express-rate-limit, which counts what it accepts and refuses.
 * `headers` is `false`, `'legacy'`, `'draft-6'`, `'draft-7'` or `'draft-8'`.
 */
export function limitedApi({
  limit = 20,
  interval = 1000,
  delay,
  headers = false,
  answer = () => ({}),
} = {}) {
  const counts = { accepted: 0, refused: 0 };
  const limiter = rateLimit({
    limit,
    windowMs: interval,
    legacyHeaders: headers === 'legacy',
    standardHeaders: headers !== 'legacy' && headers,
    validate: false,
    // The default key is the address, which a request that was canceled on its way no longer has.
    keyGenerator: () => 'visitor',
    handler: (_request, response) => {
      counts.refused++;
      response.status(429).json({ error: 'Too many requests' });
    },
  });
  const router = Router().use(jitter(delay), limiter, (request, response) => {
    counts.accepted++;
    response.set('Cache-Control', 'no-store').json(answer(request));
  });
  return { router, counts };
}
