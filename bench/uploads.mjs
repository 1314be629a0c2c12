// Resumable uploads beside Uppy, in Chromium, over one link that all requests share.
import * as S3 from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import express from 'express';
import { listen } from '../server/listen.mjs';
import { gzipped } from '../test/package/sized-apps.mjs';
import { newContext } from '../test/support/browser.mjs';
import { bundle, bundleCode } from '../test/support/bundle.mjs';
import { sleep } from '../test/support/wait.mjs';
import { makeFile, MB } from '../test/uploads/support/files.mjs';
import { startS3, startTus } from '../test/uploads/support/servers.mjs';
import { each, table } from './format.mjs';
import { repeats, scaled } from './scale.mjs';
import { median } from './workloads.mjs';

const BYTES_PER_MS = 12_500;
const ROUND_TRIP_MS = 40;
const SIZES = [60, 25, 15].map((megabytes) => scaled(megabytes * MB));
const CLIENTS = ['ngx-xqueue', 'Uppy'];
const LINKS = { clean: Infinity, flaky: 10 * MB };
const SERVERS = { tus: startTus, S3: startS3 };

const IMPORTS = {
  'ngx-xqueue': (protocol) =>
    `export { injectTasks, provideXQueue, withOwner } from 'ngx-xqueue'; export * from 'ngx-xqueue/${protocol.toLowerCase()}';`,
  Uppy: (protocol) =>
    `export { default as Uppy } from '@uppy/core'; export { default } from '@uppy/${protocol === 'tus' ? 'tus' : 'aws-s3'}';`,
};

/** It cuts the request that carries each `cutEvery`-th byte. */
function linkOf(cutEvery) {
  let [freeAt, sinceCut] = [0, 0];
  const link = {
    sent: 0,
    async onBytes(count) {
      link.sent += count;
      freeAt = Math.max(freeAt, performance.now() - 5) + count / BYTES_PER_MS;
      if (freeAt > performance.now()) await sleep(freeAt - performance.now());
      if ((sinceCut += count) < cutEvery) return undefined;
      sinceCut = 0;
      return 'cut';
    },
    onAnswer: () => sleep(ROUND_TRIP_MS),
  };
  return link;
}

/** Uppy has the browser make every request to the bucket. */
function signAny(settings) {
  const client = new S3.S3({ ...settings, requestChecksumCalculation: 'WHEN_REQUIRED' });
  return async (
    { body: { method, key: Key, uploadId: UploadId, partNumber: PartNumber } },
    response,
  ) => {
    const posted = UploadId ? S3.CompleteMultipartUploadCommand : S3.CreateMultipartUploadCommand;
    const Command = {
      POST: posted,
      PUT: S3.UploadPartCommand,
      GET: S3.ListPartsCommand,
      DELETE: S3.AbortMultipartUploadCommand,
    }[method];
    response.json({
      url: await getSignedUrl(client, new Command({ Bucket: 'files', Key, UploadId, PartNumber })),
    });
  };
}

async function upload(script, paths, client, protocol, cutEvery) {
  const ends = [];
  const t = { after: (end) => ends.push(end) };
  try {
    const link = linkOf(cutEvery);
    const server = await SERVERS[protocol](t, link);
    const site = await listen(
      express()
        .get('/', (_, response) =>
          response.send('<input type="file" multiple><script type="module" src="app.js"></script>'),
        )
        .get('/app.js', (_, response) => response.type('js').send(script))
        .use('/api', (_request, _response, next) => setTimeout(next, ROUND_TRIP_MS))
        .post('/api/s3/sign-any', express.json(), signAny(server.settings ?? { region: 'none' }))
        .use(server.api),
    );
    t.after(site.close);
    const page = await (await newContext(t)).newPage();
    await page.goto(site.url);
    await page.waitForFunction(() => globalThis.clients);
    await page.locator('input').setInputFiles(paths);
    const startedAt = performance.now();
    const done = await page.evaluate(
      ([client, protocol]) =>
        globalThis.clients[client](protocol, [...document.querySelector('input').files]),
      [client, protocol],
    );
    return { seconds: (performance.now() - startedAt) / 1000, sent: link.sent, done };
  } finally {
    for (const end of ends.reverse()) await end();
  }
}

export async function compareUploads() {
  const script = await bundle('bench/uploads-page.mjs', { minify: true });
  const paths = SIZES.map((size, i) => makeFile(`${i}.bin`, size));
  const total = SIZES.reduce((sum, size) => sum + size);
  const pairs = Object.keys(SERVERS).flatMap((protocol) =>
    CLIENTS.map((client) => [protocol, client]),
  );
  const rows = await each(pairs, async ([protocol, client]) => {
    const cells = await each(Object.values(LINKS), async (cutEvery) => {
      const runs = await each(Array.from({ length: repeats(3) }), () =>
        upload(script, paths, client, protocol, cutEvery),
      );
      const middle = (name) => median(runs.map((run) => run[name]));
      const failed = runs.reduce((sum, { done }) => sum + SIZES.length - done, 0);
      const time = `${middle('seconds').toFixed(1)} s`;
      return failed
        ? `${failed} of ${runs.length * SIZES.length} files failed`
        : `${time}, ${((middle('sent') - total) / MB).toFixed(0)} MB again`;
    });
    const code = await bundleCode(IMPORTS[client](protocol), {
      minify: true,
      external: ['@angular/*', 'rxjs'],
      define: { ngDevMode: 'false' },
    });
    return [`${protocol}: ${client}`, ...cells, (gzipped(code) / 1000).toFixed(1)];
  });
  return table(['100 MB in three files', 'Clean link', 'A cut every 10 MB', 'kB, gzipped'], rows);
}
