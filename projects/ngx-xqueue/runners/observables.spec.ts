import { XQueue, XSimpleSequentialQueue } from 'ngx-xqueue/core';
import { xAll, XBatch, xBatched, xMap, XQueuer, xReduceUntil, xStream } from 'ngx-xqueue/runners';
import { of, Subject, throwError } from 'rxjs';
import { watch } from '../testing/harness.spec-helper';

describe('an Observable that a task returns', () => {
  const runs = {
    XQueue: (source) => new XQueue().add(() => source),
    XSimpleSequentialQueue: (source) => new XSimpleSequentialQueue().add(() => source),
    xMap: async (source) => (await xMap([1], () => source))[0],
    xAll: async (source) => (await xAll({ only: () => source })).only,
    xStream: async (source) => (await Array.fromAsync(xStream([1], () => source)))[0],
    xBatched: async (source) => [await xBatched(() => source)(1)],
    xReduceUntil: (source) =>
      xReduceUntil([() => source], { initial: 0, merge: (_, last) => last, condition: Boolean }),
    XQueuer: (source) =>
      new XQueuer({ worker: () => source, items: [1], autoStart: false }).execute(),
    async XBatch(source) {
      const batch = new XBatch();
      await batch.add(() => source);
      return (await batch.failFast())[0];
    },
  };

  for (const [name, run] of Object.entries(runs)) {
    it(`gives ${name} its last value, or its error`, async () => {
      expect(await run(of(['first'], ['last']))).toEqual(['last']);
      await expectAsync(run(throwError(() => 'down'))).toBeRejectedWith('down');
    });
  }

  it('holds its slot until it ends, and is unsubscribed when its task is canceled', async () => {
    const queue = new XQueue({ concurrency: 1 });
    const [first, second] = [new Subject(), new Subject()];
    queue.add(() => first, { id: 'first' });
    const next = watch(queue.add(() => second));
    expect([first.observed, second.observed]).toEqual([true, false]);
    queue.cancel('first');
    second.complete();
    await queue.onIdle();
    expect([first.observed, next]).toEqual([false, { state: 'resolved', value: undefined }]);
  });

  it('is told from a client that only has subscribers', async () => {
    const client = { subscribe: () => fail('It was subscribed to'), pipe() {} };
    expect(await new XQueue().add(() => client)).toBe(client);
  });

  it('stays the result of an async function, and a runner warns of that', async () => {
    const warn = spyOn(console, 'warn');
    const request = of(1);
    expect(await xMap([1], async () => request)).toEqual([request]);
    expect(warn).toHaveBeenCalledOnceWith(jasmine.stringContaining('without async'));
  });
});

describe('a list that has only a length', () => {
  it("is a runner's input", async () => {
    expect(await xMap({ length: 2, 0: 'a', 1: 'b' }, (text) => text + text)).toEqual(['aa', 'bb']);
  });
});
