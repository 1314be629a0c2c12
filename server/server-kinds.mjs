import { Router } from 'express';
import { limitedApi } from './limited-api.mjs';

/**
 * Four kinds of server, each with limiters of its own that allow 20 requests a second. `/shared` is
 * another path to `/told`. `/counts` tells what they have accepted and refused, all together.
 */
export function serverKinds(delay) {
  const logs = [];
  const api = (options) => {
    const { router, counts } = limitedApi({ delay, ...options });
    logs.push(counts);
    return router;
  };
  const total = (key) => logs.reduce((sum, counts) => sum + counts[key], 0);
  return Router()
    .get('/counts', (_, response) =>
      response.json({ accepted: total('accepted'), refused: total('refused') }),
    )
    .use(['/told', '/shared'], api())
    .use('/headers', api({ headers: 'draft-8' }))
    .use('/silent', api())
    .use('/stricter/search', api({ headers: 'draft-8', limit: 2 }))
    .use('/stricter', api({ headers: 'draft-8' }));
}
