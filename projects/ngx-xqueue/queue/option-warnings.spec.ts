import { memoryStore, XPriorityQueue, XQueue, XSimpleSequentialQueue } from 'ngx-xqueue/core';

describe('an option that does nothing', () => {
  const rateLimit = { limit: 1, interval: 1 };
  const task = () => 0;
  class Custom extends XPriorityQueue {}
  const warnings = () => console.warn.calls.allArgs().flat();
  beforeEach(() => spyOn(console, 'warn'));

  for (const [options, message] of [
    [{ concurency: 1 }, /"concurency" has no effect in the queue. Did you mean "concurrency"\?/],
    [{ ratelimit: rateLimit }, /Did you mean "rateLimit"/],
    [{ rate_limit: rateLimit }, /Did you mean "rateLimit"/],
    [{ tiemout: 5 }, /Did you mean "timeout"/],
    [{ rateLimit: [{ ...rateLimit, brust: 2 }] }, /Did you mean "burst"/],
    [{ perLane: { concurrancy: 2 } }, /Did you mean "concurrency"/],
    [{ retry: { retries: 1, dealy: 5 } }, /Did you mean "delay"/],
    [{ retries: 3 }, /a field of "retry"/],
    [{ priority: 1 }, /"priority".*Give it to each task/],
    [{ signal: new AbortController().signal }, /"signal".*Give it to each task/],
    [{ interval: 1000 }, /"interval".*Set "intervalCap"/],
    [{ intervalCap: 1, interval: 0 }, /"intervalCap".*above 0/],
    [{ carryoverConcurrencyCount: true }, /Set "intervalCap"/],
    [{ carryoverIntervalCount: true }, /"carryoverConcurrencyCount"/],
    [{ strict: true }, /"strict".*sliding window/],
    [{ onStoreError: 'wait' }, /Set "store"/],
    [{ perLane: {}, queueClass: Custom }, /"perLane".*"queueClass"/],
  ]) {
    it(`warns once of a queue's ${JSON.stringify(options)}`, () => {
      new XQueue(options);
      new XQueue(options);
      expect(warnings()).toEqual([jasmine.stringMatching(message)]);
    });
  }

  for (const [options, message] of [
    [{ priorty: 1 }, /in a task of queue "api". Did you mean "priority"/],
    [{ lanes: 'a' }, /Did you mean "lane"/],
    [{ concurrency: 1 }, /Give it to the queue/],
  ]) {
    it(`warns once of a task's ${JSON.stringify(options)}`, async () => {
      await new XQueue({ name: 'api' }).addAll([task, task], options);
      expect(warnings()).toEqual([jasmine.stringMatching(message)]);
    });
  }

  it('warns of a priority in a sequential queue', async () => {
    await new XSimpleSequentialQueue().add(task, { priority: 1 });
    expect(warnings()).toEqual([jasmine.stringMatching(/"priority".*order of adding/)]);
  });

  it("lets right options and the user's own pass", async () => {
    const options = {
      name: 'a',
      store: memoryStore(),
      onStoreError: 'wait',
      intervalCap: 5,
      interval: 5,
    };
    await new XQueue({ ...options, tenant: 'a', lane: undefined }).add(task, {
      host: 'a',
      uid: 1,
      cost: 1,
    });
    await new XQueue({ queueClass: Custom }).add(task, { name: 'read by the class' });
    expect(warnings()).toEqual([]);
  });
});
