import { NgZone, provideZoneChangeDetection } from '@angular/core';
import { fakeAsync, TestBed, tick } from '@angular/core/testing';
import { injectQueue, queued } from 'ngx-xqueue';
import { NEVER } from 'rxjs';
import { describeComponents } from './components.spec-helper';

describe('a component with zone.js', () => {
  describeComponents(provideZoneChangeDetection());

  const makeQueue = (options) => TestBed.runInInjectionContext(() => injectQueue(options));

  it("sets timers outside the zone, and runs each task in its caller's", async () => {
    const queue = makeQueue({ rateLimit: { limit: 1, interval: 5 } });
    const zone = TestBed.inject(NgZone);
    const add = () => queue.add(() => NgZone.isInAngularZone());
    const results = [zone.run(add), zone.run(add), zone.runOutsideAngular(add)];
    expect(zone.hasPendingMacrotasks).toBe(false);
    expect(await Promise.all(results)).toEqual([true, true, false]);
  });

  it("tells a subscriber of a timeout in the subscriber's zone", async () => {
    const source = NEVER.pipe(queued(makeQueue({ timeout: 1 })));
    const isInZone = new Promise((resolve) =>
      TestBed.inject(NgZone).run(() =>
        source.subscribe({ error: () => resolve(NgZone.isInAngularZone()) }),
      ),
    );
    expect(await isInZone).toBe(true);
  });

  it('follows fakeAsync', fakeAsync(() => {
    const queue = makeQueue({ rateLimit: { limit: 1, interval: 1000 } });
    queue.addAll([() => 1, () => 2]);
    tick(999);
    expect(queue.counts().completed).toBe(1);
    tick(1);
    expect(queue.counts().completed).toBe(2);
  }));
});
