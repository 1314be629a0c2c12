import { provideHttpClient, withInterceptors } from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import { createEnvironmentInjector, EnvironmentInjector } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { deleteDB } from 'idb';
import { provideXQueue } from 'ngx-xqueue';
import { withOutbox, XOutbox } from 'ngx-xqueue/forms';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';
import { sleep, until } from '../../testing/harness.spec-helper';

let databases = 0;

/** Gives each spec of the suite a database of its own, and a function that opens an app on it. */
export function useOutboxTabs() {
  const browser = { name: '', isOnline: true, tabs: [], open: undefined };

  beforeEach(() => {
    Object.assign(browser, { name: `outbox-tabs-${databases++}`, isOnline: true, tabs: [] });
    spyOn(Math, 'random').and.returnValue(0);
    spyOnProperty(navigator, 'onLine').and.callFake(() => browser.isOnline);
  });

  afterEach(() => {
    for (const tab of browser.tabs) tab.close();
    return deleteDB(browser.name);
  });

  browser.open = (options = {}, more = {}) => {
    const tab = openTab({ name: browser.name, idempotencyKey: true, ...options }, more);
    browser.tabs.push(tab);
    return tab;
  };
  return browser;
}

export const goOnline = () => window.dispatchEvent(new Event('online'));

export const keyOf = ({ request }) => request.headers.get('Idempotency-Key');

function openTab(options, { route = {}, interceptors = [], providers = [] }) {
  const clock = new ManualClock();
  const injector = createEnvironmentInjector(
    [
      provideHttpClient(withInterceptors([...interceptors, xQueueInterceptor])),
      provideHttpClientTesting(),
      provideXQueue(withHttpRoutes([{ match: '/api', ...route }]), withOutbox(options)),
      provideXQueueTesting({ clock, keepOutbox: true }),
      providers,
    ],
    TestBed.inject(EnvironmentInjector),
  );
  const outbox = injector.get(XOutbox);
  const backend = injector.get(HttpTestingController);
  const arrivals = [];
  const countArrivals = () => arrivals.push(...backend.match(() => true));
  const states = () => outbox.entries().map(({ state }) => state);
  TestBed.tick();

  return {
    outbox,
    clock,
    countArrivals,
    close: () => injector.destroyed || injector.destroy(),
    send: (body, fields = {}) => outbox.send({ method: 'POST', url: '/api', body, ...fields }),
    untilStates: (...expected) => until(() => `${states()}` === `${expected}`),
    async request() {
      await until(countArrivals);
      return arrivals.shift();
    },
    async isQuiet() {
      await sleep(40);
      return !countArrivals();
    },
    /** Waits until the outbox backs off, and lets that time pass. */
    async pass(milliseconds) {
      await until(() => clock.timerCount && !states().includes('sending'));
      await clock.advance(milliseconds);
    },
  };
}
