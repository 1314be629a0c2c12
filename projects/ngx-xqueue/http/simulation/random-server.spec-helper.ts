import { dice } from './simulated-time.spec-helper';

const REPORTING = ['draft6', 'draft7', 'draft8', 'epoch', 'named'];

/** Draws the arguments of `shareServer`: a server, its network, and bulk work of about eight windows. */
export function randomServer(seed) {
  const { random, between, whole, pick } = dice(seed);
  const spread = (least, most) => Math.round(least * (most / least) ** random());
  const kind = pick('fixed', 'fixed', 'sliding', 'sliding', 'bucket', 'bucket', 'cap');
  const interval = 1000 * pick(1, 1, 2, 5, 10, 15, 30, 60, 60, whole(1, 40));
  const limit = kind === 'cap' ? whole(1, 12) : spread(5, 120);
  const first = { kind, limit, interval };
  if (kind === 'bucket') first.burst = spread(1, 2 * limit);
  const limits = [first];
  let count = kind === 'cap' ? 300 : Math.max(100, 8 * limit);

  const twist = kind === 'cap' ? 1 : random();
  if (twist < 0.2 && interval <= 5000) {
    limits.push({ kind: pick('fixed', 'sliding'), limit: limit * whole(3, 8), interval: 60_000 });
    count = Math.min(1500, 4 * limits[1].limit);
  } else if (twist < 0.35) {
    first.change = {
      at: interval * whole(2, 4),
      to: { limit: Math.ceil(limit * pick(0.5, 2, 5)) },
    };
    count = Math.max(count, 6 * first.change.to.limit);
  }
  const clients = pick(1, 1, 1, 1, 2, 5);
  const endpoints = pick(1, 1, 1, 3, 20);
  return {
    seed,
    limits,
    clients,
    count: Math.ceil(count / clients),
    format: pick('silent', 'retryAfter', kind === 'cap' ? 'silent' : pick(...REPORTING)),
    jitter: pick([5, 60], [5, 60], [2, 10], [40, 150]),
    service: kind === 'cap' ? between(100, 600) : pick(0, 0, 50, 300),
    wakesAt: pick(0, 0, 0, between(300, 4000)),
    pathOf: (i) => `/${'x'.repeat(1 + (i % endpoints))}/${i}`,
  };
}
