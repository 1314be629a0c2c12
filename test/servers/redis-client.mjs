// One process of several: node redis-client.mjs <redis|ioredis> <Redis port> <URL> <count>
import { XQueue } from 'ngx-xqueue/core';
import { redisStore } from 'ngx-xqueue/redis';
import { connect } from '../support/redis.mjs';

const [library, port, url, count] = process.argv.slice(2);
const { client, close } = await connect(library, +port);
const queue = new XQueue({
  name: url,
  store: redisStore(client),
  concurrency: 6,
  rateLimit: { limit: 20, interval: 1000 },
  transit: 1000,
});
// The first call of fetch is slow to start, which would count against `transit`.
await fetch('data:,');
await queue.addAll(Array(+count).fill(async () => (await fetch(url)).text()));
close();
