// Serves a built app beside a rate-limited API and a tus server:
// app-server.mjs <dist folder> <port> <uploads folder>
import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { FileStore } from '@tus/file-store';
import { Server } from '@tus/server';
import express from 'express';
import { limitedApi } from '../../server/limited-api.mjs';
import { listen } from '../../server/listen.mjs';

const [dist, port, directory] = process.argv.slice(2);
// Angular 22 keeps a `no-store` response out of the transfer cache.
const answer = ({ res }) => (res.removeHeader('Cache-Control'), 'Hello');
const { router, counts } = limitedApi({ answer });
const tus = new Server({ path: '/files', datastore: new FileStore({ directory }) });
const ssr = `${dist}/server/server.mjs`;
const app = existsSync(ssr)
  ? (await import(pathToFileURL(ssr))).reqHandler
  : express.static(`${dist}/browser`);

await listen(
  express()
    .get('/counts', (_, response) => response.json(counts))
    .use('/api', router)
    .all('/files{/:id}', (request, response) => tus.handle(request, response))
    .use(app),
  +port,
);
