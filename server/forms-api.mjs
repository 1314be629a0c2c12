import express, { Router } from 'express';
import { Backstage } from './backstage.mjs';
import { notesApi } from './notes-api.mjs';
import { ordersApi } from './orders-api.mjs';

/** The API of the demo's forms page, under `/forms`, and its switches and log, under `/backstage`. */
export function formsApi() {
  const backstage = new Backstage();
  const notes = notesApi(backstage);
  return Router()
    .use(['/forms', '/backstage'], express.json(), (_request, response, next) => {
      response.set('Cache-Control', 'no-store');
      next();
    })
    .use('/forms', backstage.network)
    .use('/forms/notes', notes.router)
    .use('/forms/orders', ordersApi(backstage))
    .use('/backstage/other-device', notes.otherDevice)
    .use('/backstage', backstage.router);
}
