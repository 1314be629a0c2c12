import { once } from 'node:events';

/** Serves an Express app on loopback: on `port`, or on a free one. */
export async function listen(app, port = 0) {
  const server = app.listen(port, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
