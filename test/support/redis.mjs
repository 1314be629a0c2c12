import { once } from 'node:events';
import { Redis } from 'ioredis';
import { createClient } from 'redis';

const ignore = () => undefined;

/** A client of the package `redis` or `ioredis`, which reconnects by itself. */
export async function connect(library, port) {
  if (library === 'ioredis') {
    const client = new Redis({ host: '127.0.0.1', port, retryStrategy: () => 50 }).on(
      'error',
      ignore,
    );
    await once(client, 'ready');
    return { client, close: () => client.disconnect() };
  }
  const socket = { host: '127.0.0.1', port, reconnectStrategy: 50 };
  const client = await createClient({ socket }).on('error', ignore).connect();
  return { client, close: () => client.destroy() };
}
