import { withQueue } from '../../angular/providers/with-queue';
import { xQueueInterceptor } from '../interceptor';
import { withHttpRoutes } from '../routes/with-http-routes';
import { script } from './draw-app.spec-helper';
import { play } from './play.spec-helper';

const client = () => ({
  interceptors: [xQueueInterceptor],
  features: [withQueue('api', { concurrency: 1 }), withHttpRoutes([{ queue: 'api' }])],
});

describe('on a route with one slot,', () => {
  it('three clicks that are refused once each all get through', async () => {
    spyOn(console, 'warn');
    const { add, actions } = script();
    for (const [i, item] of ['a', 'b', 'c'].entries())
      add(100 * i, 'lone', 1, () => ({ method: 'POST', path: `/api/${item}`, item }));
    const unrefused = new Set(['a', 'b', 'c']);
    const items = { includes: (item) => unrefused.delete(item) };
    const broken = { items, status: 429, headers: { 'Retry-After': 2 } };
    const server = { service: 40, jitter: [5, 20], broken };
    const { requests } = await play({ seed: 1, client, server, actions });
    expect(requests.map(({ attempts }) => attempts.map(({ status }) => status))).toEqual([
      [429, 200],
      [429, 200],
      [429, 200],
    ]);
  });
});
