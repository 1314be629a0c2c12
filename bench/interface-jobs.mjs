// Runs in the browser: one job for each interface that apps call, with the library and without.
// A job is given `isOurs`, and gives `start(count)`. That makes all the work, none of which can end
// yet, and gives `finish()`, which lets it end and gives how much has.
import '@angular/compiler';
import {
  HttpBackend,
  HttpClient,
  HttpResponse,
  provideHttpClient,
  withInterceptors,
} from '@angular/common/http';
import { computed, createEnvironmentInjector, enableProdMode, signal } from '@angular/core';
import { FormControl, FormGroup } from '@angular/forms';
import { createApplication } from '@angular/platform-browser';
import { injectQueue, injectTasks, XQueue } from 'ngx-xqueue';
import { autoThrottle } from 'ngx-xqueue/auto';
import { queuedFetch } from 'ngx-xqueue/fetch';
import {
  autosave,
  injectEdited,
  injectRecord,
  injectSubmission,
  provideXQueue,
  withOutbox,
  withOwner,
} from 'ngx-xqueue/forms';
import { xMap, xStream } from 'ngx-xqueue/runners';
import { debounceTime, Observable, of } from 'rxjs';
import { floorQueue } from './floor.mjs';

enableProdMode();

const concurrency = 8;
const KEY_PRESSES = 100;

const range = (count) => Array.from({ length: count }, (_, i) => i);
const nextTask = () => scheduler.postTask(() => undefined);
const lengthOf = async (promises) => (await Promise.all(promises)).length;
const appWith = async (...providers) => (await createApplication({ providers })).injector;

async function until(isDone) {
  while (!isDone()) await nextTask();
}

/** A job whose `add(count, gate)` makes work that waits for the gate, and gives how much has ended. */
const behindGate = (add) => (count) => {
  const { promise, resolve } = Promise.withResolvers();
  const ended = add(count, promise);
  return () => (resolve(), ended);
};

const onQueue = (add) =>
  behindGate((count, gate) => lengthOf(range(count).map(() => add(() => gate))));

/** The barest runner: so many loops that share an iterator. */
const inLoops = behindGate(async (count, gate) => {
  const [items, results] = [range(count).values(), []];
  const loop = async () => {
    for (const item of items) results[item] = await gate;
  };
  await Promise.all(range(concurrency).map(loop));
  return results.length;
});

const requests = (method) => async (isOurs) => {
  let inFlight = [];
  const injector = await appWith(
    provideHttpClient(withInterceptors(isOurs ? [autoThrottle()] : [])),
    {
      provide: HttpBackend,
      // As a real backend does, it keeps the request until it has answered.
      useValue: { handle: (request) => new Observable((to) => void inFlight.push([request, to])) },
    },
  );
  const http = injector.get(HttpClient);
  return (count) => {
    let answered = 0;
    for (let id = 0; id < count; id++) {
      const body = method === 'GET' ? null : { id, title: 'Title' };
      http.request(method, `/api/items/${id}`, { body }).subscribe(() => answered++);
    }
    return async () => {
      await until(() => {
        const due = inFlight;
        inFlight = [];
        for (const [{ url }, subscriber] of due) {
          subscriber.next(new HttpResponse({ url }));
          subscriber.complete();
        }
        return answered === count;
      });
      return answered;
    };
  };
};

const fieldsOf = (count, valueOf) =>
  Object.fromEntries(range(count).map((i) => [`field${i}`, valueOf()]));

/** An app whose server has a record of `id` fields at `/api/records/id`. */
async function appWithRecords() {
  const records = new Map();
  const handle = ({ method, url, body }) => {
    const id = +url.split('/').at(-1);
    const old = records.get(id) ?? fieldsOf(id, () => 'text');
    const sent = typeof body === 'string' ? JSON.parse(body) : body;
    records.set(id, method === 'GET' || method === 'HEAD' ? old : { ...old, ...sent });
    return records.get(id);
  };
  const answer = (request) => {
    const record = handle(request);
    const body = request.responseType === 'json' ? record : JSON.stringify(record);
    return of(new HttpResponse({ body, url: request.url }));
  };
  const injector = await appWith(
    provideHttpClient(),
    { provide: HttpBackend, useValue: { handle: answer } },
    provideXQueue(
      withOwner(() => null),
      withOutbox(),
    ),
  );
  return { injector, records };
}

/** Opens a form of `count` fields, types into it, and saves once. `open` gives `{ isReady, save }`. */
const editing = (open) => async (isOurs) => {
  const { injector: app, records } = await appWithRecords();
  let round = 0;
  return (count) => {
    const injector = createEnvironmentInjector([], app);
    const form = new FormGroup(fieldsOf(count, () => new FormControl('')));
    const url = `/api/records/${count}`;
    const { isReady, save } = open(isOurs, form, url, injector);
    const text = `Round ${round++}`.padEnd(KEY_PRESSES, '.');
    return async () => {
      await until(isReady);
      for (const i of range(KEY_PRESSES)) {
        form.controls.field0.markAsDirty();
        form.controls.field0.setValue(text.slice(0, i + 1));
        await nextTask();
      }
      await save();
      await until(() => records.get(count)?.field0 === text);
      injector.destroy();
      return Object.keys(records.get(count)).length;
    };
  };
};

function byHand(form, url, injector) {
  const save = () => injector.get(HttpClient).put(url, form.getRawValue()).subscribe();
  const subscription = form.valueChanges.pipe(debounceTime(500)).subscribe(save);
  return { isReady: () => true, save: () => (subscription.unsubscribe(), save()) };
}

export const JOBS = {
  reads: requests('GET'),

  writes: requests('PUT'),

  queuedFetch(isOurs) {
    return behindGate((count, gate) => {
      // As the real one does, it makes a request and a response.
      const fetch = (...call) =>
        Promise.all([new Request(...call), gate]).then(() => new Response());
      const send = isOurs ? queuedFetch(new XQueue(), { adaptive: true, fetch }) : fetch;
      return lengthOf(range(count).map((id) => send(`/api/items/${id}`)));
    });
  },

  async injectQueue(isOurs) {
    const queue = injectQueue({ concurrency }, { injector: await appWith() });
    return onQueue(isOurs ? (task) => queue.add(task) : floorQueue(concurrency));
  },

  async injectTasks(isOurs) {
    if (!isOurs) return onQueue(floorQueue(concurrency));
    let gate;
    const list = injectTasks(() => gate, { concurrency, injector: await appWith() });
    return behindGate(async (count, given) => {
      gate = given;
      list.addAll(range(count));
      await gate;
      await until(() => list.counts().done === count);
      list.clearFinished();
      return count - list.tasks().length;
    });
  },

  xMap: (isOurs) =>
    isOurs
      ? behindGate(
          async (count, gate) => (await xMap(range(count), () => gate, { concurrency })).length,
        )
      : inLoops,

  xStream: (isOurs) =>
    isOurs
      ? behindGate(
          async (count, gate) =>
            (await Array.fromAsync(xStream(range(count), () => gate, { concurrency }))).length,
        )
      : inLoops,

  autosave: editing((isOurs, form, url, injector) => {
    if (!isOurs) return byHand(form, url, injector);
    const http = injector.get(HttpClient);
    const submission = injectSubmission((value) => http.put(url, value), { injector });
    return { isReady: () => true, save: autosave(form, submission, { injector }).flush };
  }),

  record: editing((isOurs, form, url, injector) => {
    if (!isOurs) {
      const http = injector.get(HttpClient);
      http.get(url).subscribe((record) => form.setValue(record, { emitEvent: false }));
      return byHand(form, url, injector);
    }
    const record = injectRecord(form, { url: () => url, injector });
    return { isReady: () => record.status() !== 'loading', save: () => record.flush() };
  }),

  /** One row has an edit that is saved after the rows were loaded. */
  async injectEdited(isOurs) {
    const { injector } = await appWithRecords();
    const url = ({ id }) => `/api/records/${id}`;
    const form = new FormGroup({ field0: new FormControl('') });
    const record = injectRecord(form, { url: () => url({ id: 1 }), injector });
    await until(() => record.status() !== 'loading');
    let round = 0;
    return (count) => {
      const source = signal(range(count).map((id) => ({ id, field0: 'text' })));
      const edits = signal(new Map());
      const rows = isOurs
        ? injectEdited(source, { url, injector })
        : computed(() => source().map((row) => edits().get(url(row)) ?? row));
      rows();
      return async () => {
        const field0 = `Round ${round++}`;
        form.setValue({ field0 });
        await record.flush();
        edits.set(new Map([[url({ id: 1 }), { id: 1, field0 }]]));
        await until(() => rows()[1].field0 === field0);
        return rows().length;
      };
    };
  },
};
