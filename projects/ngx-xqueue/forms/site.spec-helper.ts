import {
  HttpBackend,
  HttpClient,
  HttpErrorResponse,
  HttpEventType,
  HttpHeaders,
  HttpResponse,
  provideHttpClient,
  withInterceptors,
} from '@angular/common/http';
import {
  createEnvironmentInjector,
  DOCUMENT,
  ErrorHandler,
  runInInjectionContext,
  signal,
} from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { deleteDB } from 'idb';
import { provideXQueue } from 'ngx-xqueue';
import { withOutbox, withOwner, withUnloadWarning, XOutbox } from 'ngx-xqueue/forms';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';
import { Observable } from 'rxjs';
import { until } from '../testing/harness.spec-helper';

let sites = 0;

/** A browser whose tabs are whole apps, and a server that knows the user by a cookie. */
export class Site {
  clock = new ManualClock();
  cookie = 'ann';
  /** Each request, as `{ method, url, body, headers, user, isAborted, progress() }`. */
  requests = [];
  /** The HEADs by which the outbox asks whether the server is there. */
  heads = [];
  tabs = new Set();
  #name = `site-${sites++}`;
  #hasDatabase = false;
  #storage = new Map();

  /** Gives `{ status, time, headers, body, redirected }` for a request. All are optional. */
  answer = () => ({});

  answerHead = () => ({ status: 405 });

  /** Gives the next requests these answers, each a status or an object, and the rest a 200. */
  answerWith(...answers) {
    this.answer = () => {
      const next = answers.shift();
      return typeof next === 'number' ? { status: next } : next;
    };
  }

  get name() {
    return this.#name;
  }

  get bodies() {
    return this.requests.map(({ body }) => body);
  }

  /** `outbox` has the options of `withOutbox`, if the app is to have one. It `warns` by `withUnloadWarning`. */
  async openTab({
    outbox = undefined,
    interceptors = [],
    isLoadingUser = false,
    warns = true,
  } = {}) {
    const user = signal(isLoadingUser ? undefined : this.cookie);
    const errors = [];
    const page = this.#createDocument();
    const features = outbox ? [withOutbox({ name: this.#name, ...outbox })] : [];
    if (warns) features.push(withUnloadWarning());
    this.#hasDatabase ||= !!outbox;
    const app = await createApplication({
      providers: [
        { provide: DOCUMENT, useValue: page },
        { provide: ErrorHandler, useValue: { handleError: (error) => errors.push(error) } },
        provideHttpClient(withInterceptors(interceptors)),
        { provide: HttpBackend, useValue: { handle: (request) => this.#handle(request) } },
        provideXQueue(withOwner(user), ...features),
        provideXQueueTesting({ clock: this.clock, keepOutbox: true }),
      ],
    });
    const components = [];
    const tab = {
      user,
      errors,
      window: page.defaultView,
      http: app.injector.get(HttpClient),
      outbox: outbox ? app.injector.get(XOutbox) : undefined,
      tick: () => app.tick(),
      states: () => tab.outbox.entries().map(({ state }) => state),
      put: (body, fields = {}) => tab.outbox.send({ method: 'PUT', url: '/n', body, ...fields }),
      signIn: (id) => {
        this.cookie = id;
        user.set(id);
        app.tick();
      },
      /** Runs `construct` as a component's constructor. */
      create(construct) {
        const injector = createEnvironmentInjector([], app.injector);
        const destroy = () => injector.destroyed || injector.destroy();
        components.push(destroy);
        const fields = runInInjectionContext(injector, construct);
        app.tick();
        return { ...fields, destroy };
      },
      setHidden(isHidden) {
        page.hidden = isHidden;
        page.dispatchEvent(new Event('visibilitychange'));
      },
      warnsOnUnload: () =>
        !tab.window.dispatchEvent(new Event('beforeunload', { cancelable: true })),
      close: () => {
        tab.window.dispatchEvent(new Event('pagehide'));
        this.tabs.delete(tab);
        app.destroy();
        for (const destroy of components) destroy();
      },
    };
    this.tabs.add(tab);
    app.tick();
    return tab;
  }

  /** Lets time pass, in steps between which effects run and storage keeps up. */
  async pass(milliseconds, step = Math.max(100, milliseconds / 20)) {
    await this.settle();
    for (let left = milliseconds; left > 0; left -= step) {
      await this.clock.advance(Math.min(left, step));
      await this.settle();
    }
  }

  /** Lets time pass until `isMet`. */
  until(isMet, step = 50) {
    return until(async () => (await isMet()) || void (await this.pass(step, step)));
  }

  async settle() {
    for (const tab of this.tabs) {
      tab.tick();
      await tab.outbox?.pending('none');
    }
  }

  async end() {
    for (const tab of this.tabs) tab.close();
    if (this.#hasDatabase) await deleteDB(this.#name);
    for (const key of Object.keys(localStorage)) {
      if (key.startsWith(`${this.#name} `)) localStorage.removeItem(key);
    }
  }

  /** A document and a window whose events are one tab's alone. */
  #createDocument() {
    const localStorage = {
      getItem: (key) => this.#storage.get(key) ?? null,
      setItem: (key, value) => {
        this.#storage.set(key, value);
        const others = [...this.tabs].filter((tab) => tab.window !== window);
        const tell = (tab) => tab.window.dispatchEvent(new StorageEvent('storage', { key }));
        this.clock.setTimer(() => others.forEach(tell), 5);
      },
    };
    const window = Object.assign(new EventTarget(), { localStorage });
    return Object.defineProperties(document.implementation.createHTMLDocument(), {
      defaultView: { value: window },
      hidden: { value: false, writable: true },
    });
  }

  #handle({ method, urlWithParams: url, body, headers, timeout = Infinity }) {
    return new Observable((subscriber) => {
      const progress = () => subscriber.next({ type: HttpEventType.UploadProgress, loaded: 1 });
      const request = { method, url, body, headers, user: this.cookie, isAborted: false, progress };
      const isHead = method === 'HEAD';
      if (isHead) subscriber.next({ type: HttpEventType.Sent });
      if (subscriber.closed) return undefined;
      (isHead ? this.heads : this.requests).push(request);
      const {
        status = 200,
        time = 10,
        ...answer
      } = (isHead ? this.answerHead() : this.answer(request)) ?? {};
      const init = { ...answer, status, headers: new HttpHeaders(answer.headers) };
      let isAnswered = false;
      const respond = () => {
        isAnswered = time <= timeout;
        if (!isAnswered) {
          const error = new DOMException('Timed out', 'TimeoutError');
          return subscriber.error(new HttpErrorResponse({ status: 0, error }));
        }
        if (answer.body === PORTAL.body) {
          const error = { error: new SyntaxError(), text: answer.body };
          return subscriber.error(new HttpErrorResponse({ ...init, error }));
        }
        if (status < 200 || status >= 300) {
          return subscriber.error(new HttpErrorResponse({ ...init, error: answer.body }));
        }
        subscriber.next(new HttpResponse(init));
        subscriber.complete();
      };
      if (!isHead) subscriber.next({ type: HttpEventType.Sent });
      const cancel = this.clock.setTimer(respond, Math.min(time, timeout));
      return () => {
        cancel();
        request.isAborted = !isAnswered;
      };
    });
  }
}

/** Gives each spec of the suite a new site, through `use`. */
export function useSite(use) {
  let site;
  beforeEach(() => {
    spyOn(console, 'log');
    spyOnProperty(navigator, 'onLine').and.returnValue(true);
    site = new Site();
    use(site);
  });
  afterEach(() => site.end());
}

export const HANGS = { time: Infinity };

export const PORTAL = {
  headers: { 'Content-Type': 'text/html', Server: 'hotel' },
  body: '<!DOCTYPE html><title>Hotel Wi-Fi</title>',
};

/** Takes Web Locks away, as on plain HTTP. Gives a function that brings them back. */
export function removeWebLocks() {
  Object.defineProperty(navigator, 'locks', { value: undefined, configurable: true });
  return () => delete navigator.locks;
}
