import { Router } from 'express';
import { formsApi } from './forms-api.mjs';
import { limitedApi } from './limited-api.mjs';

/** The demo's API. Each side of the throttling page has a limiter of its own. */
export function demoApi() {
  const delay = ({ query }) => [5, Math.min(Math.max(+query.jitter || 0, 5), 1000)];
  return Router()
    .use('/plain', limitedApi({ delay }).router)
    .use('/queued', limitedApi({ delay }).router)
    .use(formsApi());
}
