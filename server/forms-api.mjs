import express, { Router } from 'express';
import { idempotent } from './idempotent.mjs';
import { jitter } from './limited-api.mjs';

/** The API of the demo's forms page. It takes its time, and streams a log of what it applied. */
export function formsApi() {
  const log = [];
  const readers = new Set();
  const tell = (response) => response.write(`data: ${JSON.stringify(log)}\n\n`);
  let arrivals = 0;
  const save = idempotent(({ params, body }) => {
    arrivals++;
    log.unshift({
      number: arrivals,
      form: params.path.join('/'),
      text: JSON.stringify(body)?.slice(0, 200),
    });
    log.splice(50);
    readers.forEach(tell);
    return { number: arrivals };
  });
  const handlers = [
    express.json(),
    jitter(() => [100, 700]),
    (request, response) => response.json(save(request).result),
  ];

  return Router()
    .post('/forms/*path', handlers)
    .put('/forms/*path', handlers)
    .get('/log', (_, response) => {
      readers.add(response.type('text/event-stream').on('close', () => readers.delete(response)));
      tell(response);
    });
}
