import { ApplicationRef, NgZone, provideZoneChangeDetection } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { provideXQueue } from 'ngx-xqueue';
import { withDevtools } from 'ngx-xqueue/devtools';
import { sleep } from '../testing/harness.spec-helper';
import { openPanel } from './panel.spec-helper';

describe('withDevtools in an app with zone.js', () => {
  it('neither keeps the app unstable nor sets off change detection', async () => {
    TestBed.configureTestingModule({
      providers: [provideZoneChangeDetection(), provideXQueue(withDevtools())],
    });
    const zone = TestBed.inject(NgZone);
    const panel = await zone.run(openPanel);
    await TestBed.inject(ApplicationRef).whenStable();
    let turns = 0;
    zone.onUnstable.subscribe(() => turns++);
    panel.refresh();
    await sleep(450);
    expect([turns, zone.hasPendingMacrotasks]).toEqual([0, false]);
  });
});
