import { HttpErrorResponse } from '@angular/common/http';
import { createEnvironmentInjector, EnvironmentInjector } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { FormControl, FormGroup, Validators } from '@angular/forms';
import { provideXQueue } from 'ngx-xqueue';
import { autosave, injectSubmission, withUnloadWarning } from 'ngx-xqueue/forms';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';

export const httpError = (status, headers = undefined) =>
  new HttpErrorResponse({ status, headers });

export const byId = ({ id }) => id;

/**
 * A server of notes `{ id, text }` that takes 100 ms a save, and fails with what `failure(note)`
 * gives when the request arrives. `tried` and `saved` list notes as "id:text".
 */
export function setUpRecords(...features) {
  const clock = new ManualClock();
  TestBed.configureTestingModule({
    providers: [provideXQueueTesting({ clock }), provideXQueue(withUnloadWarning(), ...features)],
  });
  const server = { tried: [], saved: [], failure: () => undefined };
  const action = async (note) => {
    server.tried.push(`${note.id}:${note.text}`);
    const failure = server.failure(note);
    await clock.sleep(100);
    if (failure) throw failure;
    server.saved.push(`${note.id}:${note.text}`);
    return note;
  };
  const newOwner = () => createEnvironmentInjector([], TestBed.inject(EnvironmentInjector));
  const create = (options = {}) => {
    const owner = newOwner();
    return { owner, save: injectSubmission(action, { lane: byId, ...options, injector: owner }) };
  };
  const openEditor = (options = {}, autosaveOptions = {}, controlOptions = {}) => {
    const { owner, save } = create({ mode: 'latest', ...options });
    const text = new FormControl('start', { validators: Validators.required, ...controlOptions });
    const form = new FormGroup({ id: new FormControl('A'), text });
    const saving = autosave(form, save, { ...autosaveOptions, injector: owner });
    const type = (value) => text.setValue(value);
    const open = (id) => saving.load(() => form.reset({ id, text: 'start' }));
    return { owner, save, form, saving, type, open };
  };
  return { clock, server, action, newOwner, create, openEditor };
}

/** Fires `beforeunload`, and says whether the browser would ask before closing the page. */
export function warnsOnUnload() {
  // Karma takes a real `beforeunload` for a reload of its page.
  const karma = window.onbeforeunload;
  window.onbeforeunload = null;
  const isWarned = !window.dispatchEvent(new Event('beforeunload', { cancelable: true }));
  window.onbeforeunload = karma;
  return isWarned;
}

export const goOnline = () => window.dispatchEvent(new Event('online'));

/** Each way in which a page may get its last event. */
export const PAGE_EXITS = {
  beforeunload: warnsOnUnload,
  pagehide: () => window.dispatchEvent(new Event('pagehide')),
  visibilitychange: () => {
    Object.defineProperty(document, 'hidden', { value: true, configurable: true });
    document.dispatchEvent(new Event('visibilitychange'));
    delete document.hidden;
  },
};

/** Types into an element as a user would, without leaving it. */
export function typeInto(element, text) {
  element.value = text;
  element.dispatchEvent(new Event('input', { bubbles: true }));
}
