// json-server on a file, as its command starts it. It validates nothing.
import { readFileSync, writeFileSync } from 'node:fs';
import jsonServer from 'json-server';
import { listen } from '../../server/listen.mjs';
import { temporaryFolder } from '../support/processes.mjs';

export const name = 'json-server';

export async function start() {
  const file = `${temporaryFolder()}/db.json`;
  writeFileSync(file, '{ "notes": [] }');
  const app = jsonServer
    .create()
    .use(jsonServer.defaults({ logger: false }), jsonServer.router(file));
  const { url, close } = await listen(app);
  return {
    url,
    pathOf: (id) => (id === undefined ? '/notes' : `/notes/${id}`),
    rows: async () => JSON.parse(readFileSync(file, 'utf8')).notes,
    validates: false,
    stop: close,
  };
}
