// Serves a built app beside a rate-limited API: app-server.mjs <dist folder> <port>
import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import express from 'express';
import { limitedApi } from '../../server/limited-api.mjs';
import { listen } from '../../server/listen.mjs';

const [dist, port] = process.argv.slice(2);
// Angular 22 keeps a `no-store` response out of the transfer cache.
const answer = ({ res }) => (res.removeHeader('Cache-Control'), 'Hello');
const { router, counts } = limitedApi({ answer });
const ssr = `${dist}/server/server.mjs`;
const app = existsSync(ssr)
  ? (await import(pathToFileURL(ssr))).reqHandler
  : express.static(`${dist}/browser`);

await listen(
  express()
    .get('/counts', (_, response) => response.json(counts))
    .use('/api', router)
    .use(app),
  +port,
);
