import { Router } from 'express';
import { limitedApi } from './limited-api.mjs';

/** Four kinds of server, each with limiters of its own that allow 20 requests a second. */
export function serverKinds(delay) {
  const api = (options) => limitedApi({ delay, ...options }).router;
  return Router()
    .use('/told', api())
    .use('/headers', api({ headers: 'draft-8' }))
    .use('/silent', api())
    .use('/stricter/search', api({ headers: 'draft-8', limit: 2 }))
    .use('/stricter', api({ headers: 'draft-8' }));
}
