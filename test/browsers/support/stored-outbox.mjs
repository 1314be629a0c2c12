/* global page, outbox */
import { createHash } from 'node:crypto';
import express, { Router } from 'express';
import { until } from '../../support/wait.mjs';

const HEADERS = ['Idempotency-Key', 'If-Match', 'Content-Type', 'Tag'];

/** An API that takes everything. A fixture's URLs are `/api/<lane>/<name>`. */
export function acceptingApi() {
  const lanes = {};
  const api = Router().use(express.raw({ type: () => true }), (request, response) => {
    const { method, url, body = Buffer.alloc(0) } = request;
    const headers = HEADERS.filter((name) => request.get(name)).map((name) => [
      name,
      request.get(name),
    ]);
    (lanes[url.split('/')[1]] ??= []).push({
      request: `${method} ${url}`,
      headers: Object.fromEntries(headers),
      body: body.toString(),
      sha1: createHash('sha1').update(body).digest('hex'),
    });
    response.json({});
  });
  return { api, lanes };
}

/** Starts the app, and has it send all that is stored for each user. Gives what it listed for each. */
export async function deliverAll(tab) {
  const entries = () => tab.evaluate(() => outbox.entries());
  const hasRescued = () => Object.keys(localStorage).some((key) => key.includes(' rescued '));
  await tab.evaluate(() => page.start());
  await until(async () => (await entries()).length && !(await tab.evaluate(hasRescued)));
  const listed = { ann: await entries() };
  await tab.evaluate(() => page.goOnline());
  for (const { id, state } of listed.ann) {
    if (state !== 'waiting') await tab.evaluate((id) => outbox.retry(id), id);
  }
  await until(async () => !(await entries()).length);
  listed.bob = await tab.evaluate(() => (page.user.set('bob'), outbox.entries()));
  await until(async () => !(await entries()).length);
  return listed;
}
