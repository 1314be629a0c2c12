import { TestBed } from '@angular/core/testing';
import fc from 'fast-check';
import { withObserver, withQueue } from 'ngx-xqueue';
import { autoThrottle } from 'ngx-xqueue/auto';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { withTracing } from 'ngx-xqueue/otel';
import { setUpAuto } from '../../../http/auto/auto.spec-helper';
import { observe } from '../../../testing/harness.spec-helper';
import { OUTBOX_LISTENERS } from '../outbox-news';
import { startTracing } from './tracing.spec-helper';

const SECRET = 's3cr3t';

const urls = fc
  .tuple(
    fc.constantFrom(
      '',
      'https://api.test',
      `https://${SECRET}:${SECRET}@api.test`,
      `//me:${SECRET}@@api.test`,
    ),
    fc.constantFrom('/api/items/1', '/a b', '/'),
    fc.constantFrom('', `?${SECRET}`, `?q=a b&t=${SECRET}`, `#${SECRET}`, `?to=//x/${SECRET}#y`),
  )
  .map((parts) => parts.join(''));

const requests = fc.record({
  method: fc.constantFrom('GET', 'PUT'),
  url: fc.oneof(
    { weight: 6, arbitrary: urls },
    fc.constantFrom(`data:text/plain,${SECRET}`, `save?t=${SECRET}`),
  ),
});

/** Ways in which an app makes names of what a request holds. */
const routes = fc.record(
  {
    lane: fc.constant((request) => request.urlWithParams),
    endpoint: fc.constant((request) => `${request.method} ${request.urlWithParams}`),
    partition: fc.constant((request) => request.headers.get('Authorization')),
  },
  { requiredKeys: [] },
);

const cases = fc.record({
  isAuto: fc.boolean(),
  route: routes,
  requests: fc.array(requests, { minLength: 1, maxLength: 4 }),
  statuses: fc.array(fc.constantFrom(200, 429, 503, 500, 0), { minLength: 8, maxLength: 8 }),
});

describe('events and spans', () => {
  it('hold no body, header, query string or credentials', async () => {
    const tracing = startTracing();
    const events = [];
    const property = fc.asyncProperty(cases, async ({ isAuto, route, requests, statuses }) => {
      TestBed.resetTestingModule();
      const { http, serve, pass } = setUpAuto({
        interceptors: [isAuto ? autoThrottle(route) : xQueueInterceptor],
        features: [
          withObserver(() => (event) => events.push(event)),
          withTracing(),
          ...(isAuto ? [] : [withQueue('api'), withHttpRoutes([{ queue: 'api', ...route }])]),
        ],
      });
      for (const { method, url } of requests) {
        const headers = { Authorization: `Bearer ${SECRET}`, 'X-Note': SECRET };
        observe(http.request(method, url, { body: { SECRET }, headers, params: { p: SECRET } }));
        const entry = { id: '1', method, url, lane: url, error: { status: 422, body: SECRET } };
        for (const tell of TestBed.inject(OUTBOX_LISTENERS))
          tell({ outcome: 'parked', entry, status: 422 });
      }
      const left = [...statuses];
      const reply = () => [left.pop() ?? 200, { 'Retry-After': '1', 'X-Note': SECRET }, SECRET];
      for (let round = 0; round < 3; round++) await serve(50, reply).then(() => pass(1000));
      const spans = tracing
        .spans()
        .map(({ name, attributes, events, links }) => [name, attributes, events, links]);
      return !JSON.stringify([events, spans]).includes(SECRET);
    });
    await fc.assert(property, { seed: 33, numRuns: 40 }).finally(tracing.stop);
    expect([...new Set(events.map(({ type }) => type))].sort()).toEqual([
      'attempt',
      'holdEnd',
      'holdStart',
      'outbox',
    ]);
    expect(tracing.spans().length).toBeGreaterThan(20);
  });
});
