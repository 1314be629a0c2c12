import { createEnvironmentInjector, EnvironmentInjector } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { injectQueue, provideXQueue, withQueue } from 'ngx-xqueue';
import { autoThrottle } from 'ngx-xqueue/auto';
import { queuedFetch } from 'ngx-xqueue/fetch';
import { withTracing } from 'ngx-xqueue/otel';
import { retryAfter, SET_UPS, setUpAuto } from '../../../http/auto/auto.spec-helper';
import { times } from '../../../testing/harness.spec-helper';
import { activeSpanId, startTracing } from './tracing.spec-helper';

describe('withTracing', () => {
  let tracing;
  beforeEach(() => (tracing = startTracing()));
  afterEach(() => tracing.stop());

  const parentsOf = (spans) => spans.map((span) => span.parentSpanContext?.spanId);

  function setUpQueue(options) {
    const { clock } = setUpAuto({ features: [withQueue('work', options), withTracing()] });
    const injector = TestBed.inject(EnvironmentInjector);
    return { clock, injector, queue: injectQueue('work', { injector }) };
  }

  it("runs each task under its caller's span, or under none, and makes a span of each wait", async () => {
    const { clock, queue } = setUpQueue({ concurrency: 1 });
    const seen = [];
    const task = () => (seen.push(activeSpanId()), clock.sleep(100));
    const callers = times(2, (i) =>
      tracing.under('click', () => queue.addDetached(task, { label: `${i}` })),
    );
    queue.addDetached(task);
    await clock.advance(300);
    expect(seen).toEqual([...callers, undefined]);
    expect(parentsOf(tracing.spans())).toEqual([callers[1], undefined]);
    const [{ name, attributes, duration }] = tracing.spans();
    expect([name, Math.round(duration[1] / 1e6)]).toEqual(['xqueue wait', 100]);
    expect(attributes).toEqual({
      'xqueue.queue': 'work',
      'xqueue.label': '1',
      'xqueue.attempt': 1,
      'xqueue.waited_for': 'slot',
    });
  });

  it('makes one span if a route has it too', async () => {
    const { clock, injector } = setUpQueue({});
    const route = createEnvironmentInjector([provideXQueue(withTracing())], injector);
    injectQueue({ concurrency: 1 }, { injector: route }).addAll(
      times(2, () => () => clock.sleep(5)),
    );
    await clock.advance(10);
    expect(tracing.spans().length).toBe(1);
  });

  it('keeps the context of queuedFetch over the end of its tick', async () => {
    const { clock, queue } = setUpQueue({ concurrency: 1 });
    const seen = [];
    const fetch = async () => (seen.push(activeSpanId()), new Response());
    const send = queuedFetch(queue, { patience: 1000, fetch });
    const callers = times(60, () => tracing.under('click', () => send('https://api.test/a')));
    await clock.advance(1000);
    expect(seen.sort()).toEqual(callers.sort());
  });

  for (const [name, way] of Object.entries(SET_UPS)) {
    it(`keeps concurrent callers apart through refusals, with ${name}`, async () => {
      const given = way({});
      const seen = new Map();
      const spy = (request, next) => {
        seen.set(request.url, [...(seen.get(request.url) ?? []), activeSpanId()]);
        return next(request);
      };
      const { get, serve } = setUpAuto({
        ...given,
        interceptors: [...(given.interceptors ?? [autoThrottle()]), spy],
        features: [...(given.features ?? []), withTracing()],
      });
      const callers = times(5, (i) => tracing.under('click', () => get(`/api/${i}`)));
      await serve(1500, ({ url }) => (seen.get(url).length > 1 ? [200] : [429, retryAfter(1)]));
      expect([...seen.values()]).toEqual(callers.map((id) => [id, id]));
      const waits = tracing
        .spans()
        .map((span) => [span.attributes['xqueue.label'], ...parentsOf([span])]);
      expect(waits.sort()).toEqual(callers.map((id, i) => [`GET /api/${i}`, id]));
    });
  }
});
