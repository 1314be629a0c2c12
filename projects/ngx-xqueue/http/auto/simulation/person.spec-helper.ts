import { dice } from '../../simulation/simulated-time.spec-helper';

const ENDPOINTS = ['me', 'menu', 'orders', 'items', 'news', 'stats', 'tags', 'files'];

/**
 * What one person does in an app, as `{ at, kind, requests }` by time. It depends only on the seed,
 * so each client meets the same. A request is `{ id, method, path, kind }`.
 *
 * There is a poll every 10 s, and every 2 to 18 s a click, a page of 5 to 15 requests, typing into a
 * search box, or a sign-in. `withImports`, about three times an hour an import begins.
 */
export function actionsOf(seed, duration, { withImports = true } = {}) {
  const { random, between, whole, pick } = dice(seed);
  const actions = [];
  let count = 0;
  const add = (at, kind, size, requestOf) => {
    const requests = Array.from({ length: size }, (_, i) => ({
      id: ++count,
      kind,
      ...requestOf(i),
    }));
    actions.push({ at, kind, requests });
  };
  const read = () => ({ method: 'GET', path: `/api/${pick(...ENDPOINTS)}/${whole(1, 999)}` });
  const post = (path) => () => ({ method: 'POST', path });

  for (let at = 10_000; at < duration; at += 10_000) {
    add(at, 'poll', 1, () => ({ method: 'GET', path: '/api/poll' }));
  }
  for (let at = 0; at < duration; at += between(2000, 18_000)) {
    const draw = random();
    if (draw < 0.3) add(at, 'page', whole(5, 15), read);
    else if (draw < 0.55) add(at, 'click', 1, read);
    else if (draw < 0.75) add(at, 'click', 1, post('/api/orders'));
    else if (draw < 0.78) add(at, 'signIn', 1, post('/api/sign-in'));
    else if (draw < 0.99 || !withImports) {
      for (let keys = whole(3, 12); keys--; at += between(80, 300)) {
        add(at, 'search', 1, () => ({ method: 'GET', path: '/api/search' }));
      }
    } else add(at, pick('burst', 'pool', 'background'), whole(80, 300), post('/api/rows'));
  }
  return actions.sort((a, b) => a.at - b.at);
}

/** Whether the person waits for it, as against a row of an import. */
export const isForeground = ({ kind }) => !['burst', 'pool', 'background'].includes(kind);
