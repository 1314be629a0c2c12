import { TestBed } from '@angular/core/testing';
import { injectQueue } from 'ngx-xqueue';
import { xAll, XBatch, xBatched, xMap, XQueuer, xStream } from 'ngx-xqueue/runners';
import { of } from 'rxjs';

describe("an Observable from a runner's function", () => {
  const request = of([1]);
  const runs = {
    xMap: (options) => xMap([1], () => request, options),
    xAll: (options) => xAll([() => request], options),
    xStream: (options) => Array.fromAsync(xStream([1], () => request, options)),
    xBatched: (options) => xBatched(() => request, options)(1).catch(() => {}),
    XQueuer: (options) => new XQueuer({ worker: () => request, items: [1], ...options }).onIdle(),
    async XBatch(options) {
      const batch = new XBatch(options);
      await batch.add(() => request);
      return batch.allSettled();
    },
  };

  for (const [name, run] of Object.entries(runs)) {
    it(`makes ${name} warn, unless an injected queue subscribes to it`, async () => {
      const warn = spyOn(console, 'warn');
      await run({ queue: TestBed.runInInjectionContext(() => injectQueue({})) });
      expect(warn).not.toHaveBeenCalled();
      await run({});
      expect(warn).toHaveBeenCalledOnceWith(jasmine.stringContaining('firstValueFrom'));
    });
  }

  it('stays the result', async () => {
    spyOn(console, 'warn');
    expect(await runs.xMap({})).toEqual([request]);
  });
});
