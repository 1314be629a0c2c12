/* global lib */
import { after, before } from 'node:test';
import express, { Router } from 'express';
import { listen } from '../../../server/listen.mjs';
import { launch, openTab, serve } from '../../support/browser.mjs';
import { times } from '../../support/wait.mjs';
import { networkTo } from './network.mjs';

/** The paths of `count` requests to one endpoint. */
export const pathsTo = (endpoint, count) => times(count, (id) => `/api/${endpoint}/${id}`);

/**
 * Keeps a browser for the tests of a file, and gives `openTrial`. A page with Angular is costly to
 * load, so the trials share one for each of `clockErrors`, which is added to its `Date.now()`.
 */
export function useBrowser(clockErrors) {
  const pages = new Map();
  const cleanUps = [];
  after(() => Promise.all(cleanUps.map((cleanUp) => cleanUp())));
  before(async () => {
    const browser = await launch();
    cleanUps.push(() => browser.close());
    const url = await serve({ after: (close) => cleanUps.push(close) }, Router());
    for (const clockError of clockErrors) {
      const page = await openTab(browser, url);
      await page.evaluate(shiftClock, clockError);
      pages.set(clockError, page);
    }
  });
  return (t, start, options) => openTrial(t, pages.get(options.clockError ?? 0), start, options);
}

/**
 * Starts a limiter on an origin of its own, and an Angular app in front of it, until the test ends.
 * The app has one queue with the options `queue`, and one route with the fields `route`, if given.
 * With `isAuto` it has `autoThrottle()` alone.
 * It may read every header, as on its own origin, unless `hasOwnCors` leaves that to the limiter.
 */
async function openTrial(t, page, start, { queue = {}, route, isAuto, answerDelay, hasOwnCors }) {
  const { port, stop } = await start();
  t.after(stop);
  const addedHeaders = hasOwnCors
    ? {}
    : { 'access-control-allow-origin': '*', 'access-control-expose-headers': '*' };
  const { router, log } = networkTo(port, { answerDelay, addedHeaders });
  const { url: origin, close } = await listen(express().use(router));
  t.after(close);
  const app = await page.evaluateHandle(createApp, { queue, route, isAuto });
  t.after(() => app.evaluate((created) => created.destroy()));
  const send = (paths) => app.evaluate(sendAll, { origin, paths });
  return { app, log, origin, send };
}

/** Runs in the page. */
function shiftClock(clockError) {
  const { now } = Date;
  Date.now = () => now() + clockError;
}

/** Runs in the page. */
function createApp({ queue, route, isAuto }) {
  if (isAuto) {
    const client = lib.provideHttpClient(lib.withInterceptors([lib.autoThrottle()]));
    return lib.createApplication({ providers: [client] });
  }
  const throttled = () => [
    lib.provideHttpClient(lib.withInterceptors([lib.xQueueInterceptor])),
    lib.provideXQueue(
      lib.withQueue('api', queue),
      lib.withHttpRoutes([{ queue: 'api', ...route }]),
    ),
  ];
  return lib.createApplication({ providers: route ? throttled() : [lib.provideHttpClient()] });
}

/** Runs in the page. Makes all requests at once, and gives each one's time and any failure. */
function sendAll(app, { origin, paths }) {
  const http = app.injector.get(lib.HttpClient);
  const startedAt = performance.now();
  const send = async (path) => {
    const failure = await lib.lastValueFrom(http.get(origin + path)).then(
      () => undefined,
      (error) => error.status ?? String(error),
    );
    return { path, failure, seconds: (performance.now() - startedAt) / 1000 };
  };
  return Promise.all(paths.map(send));
}

/** When the last of these requests ended. */
export const secondsOf = (results) => Math.max(...results.map(({ seconds }) => seconds));

/** The status or the error of each request that failed. */
export const failuresOf = (results) => results.flatMap(({ failure }) => failure ?? []);
