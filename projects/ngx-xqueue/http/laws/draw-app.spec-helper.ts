import { times } from '../../testing/harness.spec-helper';
import { dice } from '../simulation/simulated-time.spec-helper';

/**
 * Builds what an app does, as actions by time. Each has `requests`, and makes them at once, or in a
 * loop with so many `workers`. A request is `{ id, method, path }`, and knows its `action`.
 */
export function script() {
  const actions = [];
  let count = 0;
  function add(at, kind, size, requestOf, more = {}) {
    const requests = times(size, (i) => ({ id: ++count, ...requestOf(i) }));
    actions.push({ at, kind, requests, ...more });
  }
  return { add, actions };
}

export const itemOf = (method, resource) => (item) => ({
  method,
  path: method === 'POST' ? `/api/${resource}` : `/api/${resource}/${item}`,
  item,
});

export function drawApp(seed) {
  const { random, between, whole, pick } = dice(seed * 2);
  const { add, actions } = script();
  const size = () => Math.round(500 ** random());
  const method = () => pick('GET', 'POST', 'PUT', 'DELETE');
  const habits = {
    page: (at) =>
      add(at, 'page', whole(2, 15), (i) => ({
        method: 'GET',
        path: `/api/${'part'.repeat(i + 1)}`,
      })),
    click: (at, resource) =>
      add(at, 'lone', 1, () => ({ method: method(), path: `/api/${resource}` })),
    impatient: (at, resource) =>
      add(at, 'lone', 1, () => ({
        method: 'GET',
        path: `/api/${resource}`,
        timeout: pick(1500, 6000),
      })),
    batch: (at, resource) => add(at, 'batch', size(), itemOf(method(), resource)),
    background: (at, resource) =>
      add(at, 'batch', size(), itemOf(method(), resource), { isBackground: true }),
    loop: (at, resource) =>
      add(at, 'loop', whole(5, 150), itemOf(method(), resource), { workers: pick(1, 3, 6, 20) }),
    longPoll: (at, resource) =>
      add(at, 'loop', 70, () => ({ method: 'GET', path: `/api/${resource}`, holdsFor: 700 }), {
        workers: 1,
      }),
    slider(at, resource) {
      const cancels = random() < 0.3 ? resource : undefined;
      for (let i = whole(5, 40); i--; at += 100) {
        add(at, 'slide', 1, () => ({ method: 'PUT', path: `/api/${resource}` }), { cancels });
      }
    },
    search(at, resource) {
      for (let keys = whole(3, 8); keys--; at += between(120, 2500)) {
        add(at, 'lone', 1, () => ({ method: 'GET', path: `/api/${resource}` }), {
          cancels: resource,
        });
      }
    },
    editAfterBatch(at, resource) {
      const count = size();
      add(at, 'batch', count, itemOf('PUT', resource), { isBackground: random() < 0.3 });
      const edit = () => ({
        ...itemOf(pick('PUT', 'DELETE'), resource)(count - 1),
        keepalive: random() < 0.2,
      });
      add(at + between(200, 4000), 'edit', 1, edit);
    },
    beacons: (at, resource) =>
      add(at, 'batch', whole(1, 70), () => ({
        method: 'POST',
        path: `/api/${resource}`,
        keepalive: true,
      })),
    signIn: (at, resource) =>
      add(at, 'signIn', 1, () => ({ method: 'POST', path: '/api/sign-in', signsIn: resource })),
  };
  let at = 0;
  for (let i = whole(3, 9); i--; at += pick(300, 2000, 15_000) * between(1, 2)) {
    habits[pick(...Object.keys(habits), 'batch', 'click')](at, 'abcdefghij'[i]);
  }
  return actions.sort((a, b) => a.at - b.at);
}
