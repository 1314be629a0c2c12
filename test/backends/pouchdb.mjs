// express-pouchdb, which has CouchDB's API. It validates nothing.
import { startPouchdb } from '../browsers/support/record-servers.mjs';

export const name = 'PouchDB';

export async function start() {
  const { url, close } = await startPouchdb();
  const listPath = '/notes/_all_docs?include_docs=true';
  return {
    url,
    pathOf: (id) => (id === undefined ? '/notes' : `/notes/${id}`),
    listPath,
    async rows() {
      const { results } = await (await fetch(`${url}/notes/_changes?include_docs=true`)).json();
      return results.filter(({ deleted }) => !deleted).map(({ id, doc }) => ({ id, ...doc }));
    },
    validates: false,
    stop: close,
  };
}
