// Servers of resumable uploads that others wrote, each behind a bad proxy with the given `link`. They have:
// - `api`: the routes of the page's own origin
// - `recipe`, `edit`: the guide's class for it, and what changes in its text
// - `accepted()`: resolves the name and the checksum of each file that it has accepted
// - `unfinished()`: resolves how many other uploads it has, which `dropUnfinished()` deletes
// - `beforeLastAnswer`: set it to a function, which is awaited once the server has accepted a file
// - `refusal`: set it to a status, with which it then refuses each upload's last step
import { createReadStream, mkdirSync, writeFileSync } from 'node:fs';
import { S3 } from '@aws-sdk/client-s3';
import { FileStore } from '@tus/file-store';
import { Server } from '@tus/server';
import express, { Router } from 'express';
import { findMinio } from '../../../scripts/programs.mjs';
import { root } from '../../../scripts/run.mjs';
import { listen } from '../../../server/listen.mjs';
import { pages } from '../../support/manual.mjs';
import { freePort, startServer, temporaryFolder } from '../../support/processes.mjs';
import { badProxy } from './bad-proxy.mjs';
import { checksumOf } from './files.mjs';

export async function startTus(t, link, { isElsewhere = false } = {}) {
  const directory = temporaryFolder();
  const datastore = new FileStore({ directory });
  const [unfinished, accepted] = [new Set(), []];
  const tus = new Server({
    path: '/files',
    datastore,
    onUploadCreate: async (_, { id }) => (unfinished.add(id), {}),
    async onUploadFinish(_, upload) {
      if (server.refusal) throw { status_code: server.refusal, body: 'Refused' };
      unfinished.delete(upload.id);
      accepted.push(upload);
      await server.beforeLastAnswer?.();
      return {};
    },
  }).on('POST_TERMINATE', (_request, _response, id) => unfinished.delete(id));
  const origin = await listen(express().use((request, response) => tus.handle(request, response)));
  const routes = Router().use('/files', badProxy(origin.url, link));
  const other = await listen(express().use(routes));
  t.after(() => [origin, other].forEach(({ close }) => close()));
  const endpoint = `${isElsewhere ? other.url : ''}/files`;
  const server = {
    api: isElsewhere ? Router() : routes,
    recipe: 'TusUploads',
    edit: (code) => code.replace("'/files'", `'${endpoint}'`),
    accepted: () =>
      Promise.all(
        accepted.map(
          async ({ id, metadata }) =>
            `${metadata.filename} ${await checksumOf(createReadStream(`${directory}/${id}`))}`,
        ),
      ),
    unfinished: async () => unfinished.size,
    dropUnfinished: () =>
      Promise.all([...unfinished].map((id) => (unfinished.delete(id), datastore.remove(id)))),
  };
  return server;
}

/** The guide's five endpoints, from its text. */
async function importS3Api() {
  const file = `${root}tmp/s3-api-${process.pid}.mjs`;
  mkdirSync(`${root}tmp`, { recursive: true });
  writeFileSync(file, /```js\n([^]*?)```/.exec(pages.get('docs/tasks.md'))[1]);
  return (await import(file)).s3Api;
}

/** Its `settings` are those of a client that signs for the proxy. */
export async function startS3(t, link) {
  const [port, Bucket] = [await freePort(), 'files'];
  const credentials = { accessKeyId: 'test-user', secretAccessKey: 'test-password' };
  const env = {
    MINIO_ROOT_USER: credentials.accessKeyId,
    MINIO_ROOT_PASSWORD: credentials.secretAccessKey,
    MINIO_BROWSER: 'off',
    MINIO_UPDATE: 'off',
    HOME: temporaryFolder(),
  };
  const args = ['server', '--quiet', '--address', `127.0.0.1:${port}`, temporaryFolder()];
  t.after(await startServer(findMinio(), args, port, { env, killSignal: 'SIGKILL' }));
  const endpoint = `http://127.0.0.1:${port}`;
  const [bad, good] = [badProxy(endpoint, link), badProxy(endpoint, {})];
  const proxy = await listen(
    express().use((request, response) => (request.get('Origin') ? bad : good)(request, response)),
  );
  t.after(proxy.close);
  const settings = { endpoint: proxy.url, region: 'us-east-1', credentials, forcePathStyle: true };
  const client = new S3({ ...settings, endpoint, maxAttempts: 20 });
  await client.createBucket({ Bucket });
  const listUnfinished = async () => (await client.listMultipartUploads({ Bucket })).Uploads ?? [];
  const server = {
    settings,
    api: Router()
      .post('/api/s3/complete', (_, response, next) => {
        if (server.refusal) return response.sendStatus(server.refusal);
        const json = response.json.bind(response);
        response.json = async (body) => (await server.beforeLastAnswer?.(response), json(body));
        return next();
      })
      .use((await importS3Api())(Bucket, settings)),
    recipe: 'S3Uploads',
    async accepted() {
      const { Contents = [] } = await client.listObjectsV2({ Bucket });
      return Promise.all(
        Contents.map(
          async ({ Key }) =>
            `${Key.split('/')[1]} ${await checksumOf((await client.getObject({ Bucket, Key })).Body)}`,
        ),
      );
    },
    unfinished: async () => (await listUnfinished()).length,
    async dropUnfinished() {
      for (const { Key, UploadId } of await listUnfinished())
        await client.abortMultipartUpload({ Bucket, Key, UploadId });
    },
  };
  return server;
}
