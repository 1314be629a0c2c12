import { fakeAsync, flushMicrotasks } from '@angular/core/testing';
import { xBatched } from 'ngx-xqueue/runners';

describe('xBatched under fakeAsync', () => {
  it('needs no timer to gather a batch', fakeAsync(() => {
    const bulk = jasmine.createSpy().and.callFake((inputs) => inputs);
    const load = xBatched(bulk);
    load(1);
    Promise.resolve(2).then(load);
    flushMicrotasks();
    expect(bulk).toHaveBeenCalledOnceWith([1, 2], jasmine.anything());
  }));
});
