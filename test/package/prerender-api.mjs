// An API whose banner is down: prerender-api.mjs <port>
import express from 'express';
import { listen } from '../../server/listen.mjs';

await listen(
  express()
    .get('/banner', (_request, response) => response.status(503).json({ message: 'Down' }))
    .get('/articles/:id', ({ params }, response) => response.json(`Article ${params.id}`)),
  +process.argv[2],
);
