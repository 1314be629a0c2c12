// The built app and an API, on one origin that speaks HTTP/2, so no request waits for a connection.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import rateLimit from '@fastify/rate-limit';
import Fastify from 'fastify';
import { findOrInstall } from '../../../scripts/programs.mjs';
import { root } from '../../../scripts/run.mjs';
import { buildApp } from '../../support/build-app.mjs';
import { temporaryFolder } from '../../support/processes.mjs';
import { sleep } from '../../support/wait.mjs';

const PAGE = '<link rel="icon" href="data:,"><script type="module" src="/main.js"></script>';

const built = buildApp(readFileSync(`${root}test/servers/auto/app.ts`, 'utf8'));
const scripts = new Map(
  readdirSync(built).map((name) => [name, readFileSync(`${built}/${name}`, 'utf8')]),
);
const [, ENGINE] = /import\("\.\/(.+?)"\)/.exec([...scripts.values()].join());
const https = selfSigned();

function selfSigned() {
  const folder = temporaryFolder();
  const args = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key -out cert';
  execFileSync(findOrInstall(['openssl'], 'openssl'), args.split(' '), {
    cwd: folder,
    stdio: 'pipe',
  });
  return { key: readFileSync(`${folder}/key`), cert: readFileSync(`${folder}/cert`) };
}

/**
 * Starts the site. `limit` is the options of @fastify/rate-limit for the whole API. The test may set
 * `isDown`, `isReleased` (for `/held`) and `engine` (`'missing'` or `'hanging'`), and reads what came and what is open.
 */
export async function startSite({ limit } = {}) {
  const site = { arrivals: [], open: 0, engineLoads: 0, refused: 0 };
  const server = Fastify({ http2: true, https });
  const sessions = new Set();
  server.server.on('session', (session) => sessions.add(session));
  server.get('/', (_, reply) => reply.type('text/html').send(PAGE));
  server.get('/:name', (request, reply) => {
    const isEngine = request.params.name === ENGINE;
    site.engineLoads += +isEngine;
    if (isEngine && site.engine === 'hanging') return;
    if (isEngine && site.engine === 'missing') reply.code(404).send();
    else reply.type('text/javascript').send(scripts.get(request.params.name));
  });
  await server.register((api) => addApi(api, site, limit), { prefix: '/api' });
  await server.listen({ port: 0, host: '127.0.0.1' });
  return Object.assign(site, {
    url: `https://127.0.0.1:${server.server.address().port}/`,
    countOf: (path) => site.arrivals.filter((url) => url.startsWith(`/api/${path}`)).length,
    stop() {
      site.isReleased = true;
      for (const session of sessions) session.destroy();
      return server.close();
    },
  });
}

async function addApi(api, site, limit) {
  api.addHook('onRequest', async ({ url }, reply) => {
    site.arrivals.push(url);
    if (site.isDown) await reply.code(503).send({ reason: 'maintenance' });
  });
  api.addHook('onResponse', async (_, reply) => void (site.refused += +(reply.statusCode === 429)));
  if (limit) await api.register(rateLimit, limit);
  const after =
    (milliseconds, isDue = () => true) =>
    async () => {
      site.open++;
      await sleep(milliseconds);
      while (!isDue()) await sleep(20);
      site.open--;
      return {};
    };
  api.all('/items/:id', after(30));
  api.get('/medium/:id', after(300));
  api.get(
    '/held/:id',
    after(0, () => site.isReleased),
  );
  api.put('/note', ({ body }, reply) => {
    if (site.refusesNote) return reply.code(429).header('Retry-After', 2).send({});
    site.note = body.text;
    return reply.send({});
  });
  api.get('/health', (_, reply) => reply.code(503).send({ database: 'down' }));
  api.post('/sms', (_, reply) => reply.code(429).send({ reason: 'too many' }));
  api.post('/sign-in', (_, reply) =>
    reply.code(429).header('Retry-After', 45).send({ reason: 'locked' }),
  );
}
