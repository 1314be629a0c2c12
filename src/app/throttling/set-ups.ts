import { type QueueConfiguration, withQueue, type XQueueFeature } from 'ngx-xqueue';
import { type HttpRoute, withHttpRoutes } from 'ngx-xqueue/http';
import { tabStore } from 'ngx-xqueue/tabs';

/** What the app has for one kind of server. The page prints these very objects as its code. */
interface SetUp {
  readonly queue: QueueConfiguration;
  readonly route: HttpRoute;
}

const reserve = { share: 0.1 };
const told = { concurrency: 6, rateLimit: { limit: 20, interval: 1000 }, reserve };
// In the foreground, a burst of 40 would go at once, before any answer has shown a limit.
const adaptive: SetUp = { queue: { reserve }, route: { adaptive: true, background: true } };

/** By the name of the queue, which is also the server's path under `/api`. */
const SET_UPS = {
  told: { queue: told, route: {} },
  // Another tab's unqueued burst may fill the browser's six connections, and keep a request on its way.
  shared: { queue: { ...told, store: tabStore() }, route: { transit: 3000 } },
  headers: adaptive,
  silent: adaptive,
  stricter: adaptive,
} satisfies Record<string, SetUp>;

export type QueueName = keyof typeof SET_UPS;

export const QUEUE_NAMES = Object.keys(SET_UPS) as QueueName[];

/** The queues and routes of the throttling page. */
export function throttlingFeatures(): XQueueFeature[] {
  return QUEUE_NAMES.flatMap((name) => [
    withQueue(name, SET_UPS[name].queue),
    withHttpRoutes([routeOf(name)]),
  ]);
}

/** The features for one queue, as code. */
export function codeOf(name: QueueName): string {
  return `provideXQueue(
  withQueue('${name}', ${literalOf(SET_UPS[name].queue)}),
  withHttpRoutes([${literalOf(routeOf(name))}]),
),`;
}

function routeOf(name: QueueName): HttpRoute {
  return { match: `/api/${name}`, queue: name, ...SET_UPS[name].route };
}

function literalOf(value: unknown): string {
  if (value === SET_UPS.shared.queue.store) return 'tabStore()';
  if (typeof value === 'string') return `'${value}'`;
  if (typeof value !== 'object') return `${value}`;
  const fields = Object.entries(value!).map(([key, field]) => `${key}: ${literalOf(field)}`);
  return `{ ${fields.join(', ')} }`;
}
