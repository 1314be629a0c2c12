import { HttpClient } from '@angular/common/http';
import { inject } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';
import { answer } from '../../../http/http.spec-helper';
import { observe } from '../../../testing/harness.spec-helper';
import { useOutboxTabs } from '../outbox-tab.spec-helper';

describe('an outbox entry on a route with patience', () => {
  const browser = useOutboxTabs();

  it('waits for a spent quota as long as the server says, where a click would not', async () => {
    // The root has another clock than the tab's injector.
    const rootClock = new ManualClock();
    await rootClock.advance(3_600_000);
    TestBed.configureTestingModule({ providers: [provideXQueueTesting({ clock: rootClock })] });
    let http;
    const findClient = (request, next) => (http ??= inject(HttpClient)) && next(request);
    const tab = browser.open({}, { route: { patience: 1000 }, interceptors: [findClient] });
    await tab.send('first');
    answer(await tab.request(), 200, { 'RateLimit-Remaining': '0', 'RateLimit-Reset': '600' });
    await tab.untilStates();
    await tab.send('second');
    await tab.untilStates('sending');
    expect(await tab.isQuiet()).toBe(true);
    const click = observe(http.post('/api', 'click'));
    answer(await tab.request(), 429, { 'Retry-After': '600' });
    expect(click.error.status).toBe(429);
    await tab.clock.advance(600_000);
    expect((await tab.request()).request.body).toBe('second');
  });
});
