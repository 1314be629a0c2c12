import { Router } from 'express';
import { formsApi } from './forms-api.mjs';
import { serverKinds } from './server-kinds.mjs';
import { shopApi } from './shop-api.mjs';
import { slowUploads } from './slow-uploads.mjs';

/** The demo's API. Each side of the throttling page has limiters of its own. */
export function demoApi() {
  const delay = ({ query }) => [5, Math.min(Math.max(+query.jitter || 0, 5), 1000)];
  return Router()
    .use('/plain', serverKinds(delay))
    .use(serverKinds(delay))
    .use('/plain/shop', shopApi())
    .use('/shop', shopApi())
    .all('/files{/:id}', slowUploads())
    .use(formsApi());
}
