import { createEnvironmentInjector, EnvironmentInjector } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { injectSubmission } from 'ngx-xqueue/forms';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';

/** A server that takes 100 ms a save and refuses values that start with `bad` while it `isPicky`. */
export function setUpForms(...providers) {
  const clock = new ManualClock();
  TestBed.configureTestingModule({ providers: [provideXQueueTesting({ clock }), providers] });
  const server = { seen: [], isPicky: true };
  const action = async (value) => {
    server.seen.push(value);
    await clock.sleep(100);
    if (server.isPicky && `${value}`.startsWith('bad')) throw `refused ${value}`;
    return value;
  };
  const create = (options = {}) => {
    const owner = createEnvironmentInjector([], TestBed.inject(EnvironmentInjector));
    return { owner, save: injectSubmission(action, { ...options, injector: owner }) };
  };
  return { clock, server, action, create };
}
