import { computed } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { injectQueue, queued } from 'ngx-xqueue';
import { Subject } from 'rxjs';
import { never, observe } from '../../testing/harness.spec-helper';

const inject = (...args) => TestBed.runInInjectionContext(() => injectQueue(...args));

describe('an injected queue', () => {
  it('has reactive lists of its tasks', () => {
    const queue = inject({ concurrency: 1 });
    const reasons = computed(() =>
      queue.inspect().map(({ id, waitingFor }) => `${id} ${waitingFor}`),
    );
    const count = computed(() => queue.inspect().length);
    expect([reasons(), count()]).toEqual([[], 0]);
    for (const id of 'abc') queue.add(never, { id });
    expect([reasons(), count()]).toEqual([['a undefined', 'b slot', 'c slot'], 3]);
    queue.setPriority('c', 1);
    queue.pause();
    expect(reasons()).toEqual(['a undefined', 'c paused', 'b paused']);
  });

  it('keeps lanes and a reserve for Observables, and frees a lane on unsubscribing', () => {
    const queue = inject({ concurrency: 3, reserve: { share: 0.3 } });
    const options = [{ lane: 'a' }, { lane: 'a' }, {}, {}, { priority: 1 }];
    const sources = options.map(() => new Subject());
    const [first] = sources.map((source, i) => observe(source.pipe(queued(queue, options[i]))));
    const running = () => sources.flatMap(({ observed }, i) => (observed ? i : []));
    expect(running()).toEqual([0, 2, 4]);
    first.subscription.unsubscribe();
    sources[2].complete();
    sources[4].complete();
    expect(running()).toEqual([1, 3]);
    sources.forEach((source) => source.complete());
  });

  it('warns of a misspelt option in either argument', () => {
    const warn = spyOn(console, 'warn');
    inject({ concurency: 1 }, { cancelOnDestory: true });
    expect(warn.calls.allArgs().flat()).toEqual([
      jasmine.stringContaining('"cancelOnDestroy"'),
      jasmine.stringContaining('"concurrency"'),
    ]);
  });
});
