import { ApplicationRef, ChangeDetectionStrategy, Component } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { injectQueue, provideXQueue, withQueue } from 'ngx-xqueue';
import { never, until, watch } from '../../testing/harness.spec-helper';

@Component({
  template: '{{ shared.size() }} waiting, {{ shared.pending() }} running',
  changeDetection: ChangeDetectionStrategy.OnPush,
})
class Uploads {
  shared = injectQueue('uploads', { cancelOnDestroy: true });
  own = injectQueue({ concurrency: 1 });
}

/** What holds for a component with and without zone.js. */
export function describeComponents(...providers) {
  let fixture, uploads, app;

  beforeEach(() => {
    const options = { concurrency: 1, rateLimit: { limit: 3, interval: 3_600_000 } };
    TestBed.configureTestingModule({
      providers: [providers, provideXQueue(withQueue('uploads', options))],
    });
    fixture = TestBed.createComponent(Uploads);
    fixture.autoDetectChanges();
    uploads = fixture.componentInstance;
    app = TestBed.inject(ApplicationRef);
  });

  const shows = (text) => until(() => fixture.nativeElement.textContent === text);

  it("has a view that follows the queue's signals", async () => {
    const finish = [];
    uploads.shared.addAll([1, 2].map(() => () => new Promise((resolve) => finish.push(resolve))));
    await shows('1 waiting, 1 running');
    finish[0]();
    await shows('0 waiting, 1 running');
    finish[1]();
    await expectAsync(shows('0 waiting, 0 running')).toBeResolved();
  });

  it('cancels what it owns when it is destroyed, and nothing else', async () => {
    const others = TestBed.runInInjectionContext(() => injectQueue('uploads'));
    const owned = [uploads.shared.add(never), uploads.shared.add(never), uploads.own.add(never)];
    const foreign = others.add(() => 'ran');
    fixture.destroy();
    const outcomes = await Promise.allSettled([...owned, uploads.shared.add(never), foreign]);
    expect(outcomes.map(({ reason, value }) => reason?.name ?? value)).toEqual([
      'CancelError',
      'CancelError',
      'AbortError',
      'CancelError',
      'ran',
    ]);
  });

  it('is stable at once when tasks finish early in a long window', async () => {
    await uploads.shared.addAll([() => 1, () => 2, () => 3]);
    await expectAsync(app.whenStable()).toBeResolved();
  });

  it('is unstable while work waits, unless the queue is paused', async () => {
    uploads.shared.holdFor(3_600_000);
    uploads.shared.add(never);
    const stable = watch(app.whenStable());
    await shows('1 waiting, 0 running');
    expect(stable.state).toBe('pending');
    uploads.shared.pause();
    await until(() => stable.state === 'resolved');
  });
}
