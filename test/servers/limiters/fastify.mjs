import cors from '@fastify/cors';
import rateLimit from '@fastify/rate-limit';
import Fastify from 'fastify';

const QUOTA_HEADERS = ['x-ratelimit-limit', 'x-ratelimit-remaining', 'x-ratelimit-reset'];

/** Options of @fastify/rate-limit that leave it only `Retry-After` to send, or nothing. */
export function withoutQuotaHeaders({ retryAfter }) {
  const off = Object.fromEntries(QUOTA_HEADERS.map((name) => [name, false]));
  return { addHeadersOnExceeding: off, addHeaders: { ...off, 'retry-after': retryAfter } };
}

/**
 * Starts Fastify behind @fastify/rate-limit, which counts in fixed windows. `/api/reports/:id` has
 * a counter of its own if `reports` is given. Other origins may read its quota, but not `Date`.
 */
export async function startFastify({ reports, ...limit }) {
  const app = Fastify({ forceCloseConnections: true });
  await app.register(cors, { exposedHeaders: [...QUOTA_HEADERS, 'retry-after'] });
  await app.register(rateLimit, limit);
  app.get('/api/items/:id', async () => ({}));
  app.get('/api/reports/:id', { config: { rateLimit: reports } }, async () => ({}));
  await app.listen({ port: 0, host: '127.0.0.1' });
  return { port: app.server.address().port, stop: () => app.close() };
}
