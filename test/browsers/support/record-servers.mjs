// Servers of JSON records that others wrote. Each serves `/notes/:id`, and resolves `{ url, close }`.
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import express from 'express';
import expressPouchdb from 'express-pouchdb';
import memoryAdapter from 'pouchdb-adapter-memory';
import PouchDB from 'pouchdb-core';
import { findOrInstall } from '../../../scripts/programs.mjs';
import { listen } from '../../../server/listen.mjs';
import { freePort, startServer, temporaryFolder } from '../../support/processes.mjs';

/** Checks `If-Match` strictly, gives no tag for a PUT, and a weak one for a second after it. */
export async function startApache() {
  const [port, folder] = [await freePort(), temporaryFolder()];
  mkdirSync(`${folder}/notes`);
  for (const path of [folder, `${folder}/notes`]) chmodSync(path, 0o777);
  const modules = ['mpm_event', 'authz_core', 'dav', 'dav_fs'].map(
    (name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`,
  );
  writeFileSync(
    `${folder}/httpd.conf`,
    `${modules.join('\n')}
    ServerName localhost
    Listen 127.0.0.1:${port}
    User nobody
    Group nogroup
    PidFile httpd.pid
    ErrorLog error.log
    DocumentRoot ${folder}
    DavLockDB ${folder}/locks
    <Directory ${folder}/notes>
      Dav On
      ForceType application/json
    </Directory>`,
  );
  const program = findOrInstall(['apache2'], 'apache2-bin');
  const args = ['-d', folder, '-f', 'httpd.conf', '-DFOREGROUND'];
  // As it stops, it signals its whole process group.
  const close = await startServer(program, args, port, { detached: true });
  return { url: `http://127.0.0.1:${port}`, close };
}

const MemoryPouchDB = PouchDB.plugin(memoryAdapter);
let pouches = 0;

/** Checks `_rev`, and answers 409. */
export async function startPouchdb() {
  const Database = MemoryPouchDB.defaults({ adapter: 'memory', prefix: `records${pouches++}-` });
  const server = await listen(expressPouchdb(Database, { mode: 'minimumForPouchDB' }));
  await fetch(`${server.url}/notes`, { method: 'PUT' });
  return server;
}

/** Gives weak tags, and checks nothing. */
export function startExpress() {
  const notes = new Map();
  const app = express().use(express.json());
  app
    .route('/notes/:id')
    .get(({ params: { id } }, response) =>
      notes.has(id) ? response.json(notes.get(id)) : response.sendStatus(404),
    )
    .put(({ params: { id }, body }, response) => response.json(notes.set(id, body).get(id)))
    .delete(({ params: { id } }, response) => response.sendStatus(notes.delete(id) ? 204 : 404));
  return listen(app);
}
