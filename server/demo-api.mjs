import express, { Router } from 'express';
import { idempotent } from './idempotent.mjs';
import { jitter, limitedApi } from './limited-api.mjs';

/** The demo's API. Each side of the throttling page has a limiter of its own. */
export function demoApi() {
  const delay = ({ query }) => [5, Math.min(Math.max(+query.jitter || 0, 5), 1000)];
  const log = [];
  const readers = new Set();
  const tell = (response) => response.write(`data: ${JSON.stringify(log)}\n\n`);
  let arrivals = 0;
  const save = idempotent(({ params, body }) => {
    log.unshift({
      number: ++arrivals,
      form: params.form,
      text: JSON.stringify(body)?.slice(0, 200),
    });
    log.splice(50);
    readers.forEach(tell);
    return { number: arrivals };
  });

  return Router()
    .use('/plain', limitedApi({ delay }).router)
    .use('/queued', limitedApi({ delay }).router)
    .post(
      '/forms/:form',
      express.json(),
      jitter(() => [100, 700]),
      (request, response) => response.json(save(request).result),
    )
    .get('/log', (_, response) => {
      readers.add(response.type('text/event-stream').on('close', () => readers.delete(response)));
      tell(response);
    });
}
