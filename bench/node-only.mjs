import Bottleneck from 'bottleneck';
import { Redis } from 'ioredis';
import { XQueue } from 'ngx-xqueue/core';
import { redisStore } from 'ngx-xqueue/redis';
import { xStream } from 'ngx-xqueue/runners';
import { assertRan, measure, timeAll } from './workloads.mjs';

/** The most live heap, in bytes, while a stream runs. Every 10,000th item is slow. */
export async function streamPeak(count) {
  function* numbers() {
    for (let n = 0; n < count; n++) yield n;
  }
  const map = async (n) => (n % 10_000 ? n : new Promise((resolve) => setTimeout(resolve, 20, n)));
  let peak = 0;
  let next = 0;
  for await (const n of xStream(numbers(), map, { concurrency: 8 })) {
    assertRan(n, next++);
    if (n % 10_000) continue;
    globalThis.gc();
    peak = Math.max(peak, process.memoryUsage().heapUsed);
  }
  assertRan(next, count);
  return peak;
}

/** Grants a second for one process, under a limit that is never reached. */
export async function grants(name, port, count) {
  const client = new Redis({ host: '127.0.0.1', port });
  const limit = 1e6;
  let add, close;
  if (name === 'bottleneck') {
    const connection = new Bottleneck.IORedisConnection({ client });
    const limiter = new Bottleneck({
      id: name,
      connection,
      reservoir: limit,
      reservoirRefreshAmount: limit,
      reservoirRefreshInterval: 1000,
    });
    add = (task) => limiter.schedule(task);
    close = () => connection.disconnect(false);
  } else {
    const queue = new XQueue({
      name,
      store: redisStore(client),
      rateLimit: { limit, interval: 1000 },
      onStoreError: 'wait',
    });
    add = (task) => queue.add(task);
    close = () => client.disconnect();
  }
  const { warm } = await measure(3, () => timeAll(() => add, count));
  await close();
  return (count / warm) * 1000;
}
