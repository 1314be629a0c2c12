import express from 'express';
import { root } from '../scripts/run.mjs';
import { listen } from '../server/listen.mjs';

/** Serves the built site on loopback. An address may leave out `.html`, or have the repository's `.md`. */
export function serveSite(port) {
  const folder = `${root}dist/site`;
  const app = express()
    .get(/^\/\w[\w/.-]*\.md$/, ({ path }, response) =>
      response.redirect(path.replace('README.md', 'index.md').replace(/md$/, 'html')),
    )
    .use(express.static(folder, { extensions: ['html'] }))
    .use((_, response) => response.status(404).sendFile('404.html', { root: folder }));
  return listen(app, port);
}
