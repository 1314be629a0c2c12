import {
  HttpBackend,
  HttpClient,
  HttpContextToken,
  HttpErrorResponse,
  HttpEventType,
  HttpHeaders,
  HttpResponse,
  provideHttpClient,
  withInterceptors,
} from '@angular/common/http';
import { createApplication } from '@angular/platform-browser';
import { provideXQueue, withDefaults, withQueue } from 'ngx-xqueue';
import { autoThrottle, xQueueContext } from 'ngx-xqueue/auto';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { Observable } from 'rxjs';
import {
  inSimulatedTime,
  seeded,
  SimulatedClock,
} from '../../simulation/simulated-time.spec-helper';
import { engineLoad } from '../engine-load.spec-helper';
import { isForeground } from './person.spec-helper';
import { createServer } from './servers.spec-helper';

const RECORD = new HttpContextToken(() => undefined);
const POOL_SIZE = 6;

const routed = (route) => ({
  interceptors: [xQueueInterceptor],
  features: [withQueue('api'), withHttpRoutes([{ queue: 'api', ...route }])],
});

/** The ways in which an app may be set up. */
export const CLIENTS = {
  none: () => ({}),
  auto: () => ({ interceptors: [autoThrottle()], isLazy: true }),
  plain: () => routed({}),
  adaptive: () => routed({ adaptive: true }),
};

function backendOf(server, clock, allowLoading) {
  const handle = ({ context, url }) =>
    new Observable((subscriber) => {
      const record = context.get(RECORD);
      if (!isForeground(record)) allowLoading();
      record.lastSentAt = clock.now();
      subscriber.next({ type: HttpEventType.Sent });
      server.serve(record, ++record.attempts, (status, given) => {
        const headers = new HttpHeaders(given);
        if (status !== 200 || Object.keys(given).length > 1) allowLoading();
        if (status !== 200) {
          return subscriber.error(
            new HttpErrorResponse({ status, headers, url, error: record.id }),
          );
        }
        subscriber.next(new HttpResponse({ status, headers, url }));
        subscriber.complete();
      });
    });
  return { handle };
}

/** Gives a function that does one of the person's actions, and the records of all its requests. */
function actorOf(http, clock, usesLibrary) {
  const records = [];
  let open = 0;
  let lastSearch;

  function send(request, then) {
    const record = { ...request, madeAt: clock.now(), attempts: 0, outcome: 'open' };
    const background = usesLibrary && request.kind === 'background' ? true : undefined;
    const end = (outcome, error) => {
      if (record.outcome !== 'open') return;
      Object.assign(record, { outcome, error, endedAt: clock.now() });
      open--;
      then?.();
    };
    records.push(record);
    open++;
    const context = xQueueContext({ background }).set(RECORD, record);
    const subscription = http
      .request(request.method, request.path, { context })
      .subscribe({ complete: () => end('done'), error: (error) => end('failed', error) });
    return () => {
      subscription.unsubscribe();
      end('canceled');
    };
  }

  function act({ kind, requests }) {
    if (kind === 'search') {
      lastSearch?.();
      lastSearch = send(requests[0]);
    } else if (kind === 'pool') {
      const rest = [...requests];
      const work = () => rest.length && send(rest.shift(), work);
      for (let i = 0; i < POOL_SIZE; i++) work();
    } else {
      for (const request of requests) send(request);
    }
  }
  return { act, records, isIdle: () => !open };
}

/**
 * Has each of `people`, a list of actions, use an app of its own against one simulated server. Gives
 * a record of each request, with its times and its `outcome`, and what the server counted.
 */
export async function live({ seed, client, server: settings, people }) {
  const clock = new SimulatedClock();
  const server = createServer(settings, clock, seed);
  const { isLazy } = CLIENTS[client]();
  const allowLoading = () => isLazy && clock.standStillFor(engineLoad);

  const apps = [];
  const actors = [];
  let actionsLeft = 0;
  for (const actions of people) {
    const { interceptors = [], features = [] } = CLIENTS[client]();
    const app = await createApplication({
      providers: [
        provideHttpClient(withInterceptors(interceptors)),
        { provide: HttpBackend, useValue: backendOf(server, clock, allowLoading) },
        provideXQueue(withDefaults({ clock }), ...features),
      ],
    });
    const actor = actorOf(app.injector.get(HttpClient), clock, client === 'auto');
    const doFrom = (index) => {
      if (index === actions.length) return;
      const action = actions[index];
      clock.setTimer(() => {
        actionsLeft--;
        actor.act(action);
        doFrom(index + 1);
      }, action.at - clock.now());
    };
    actionsLeft += actions.length;
    doFrom(0);
    apps.push(app);
    actors.push(actor);
  }

  const isDone = () => !actionsLeft && actors.every(({ isIdle }) => isIdle());
  await inSimulatedTime(clock, seeded(seed), () => clock.runUntil(isDone));
  const recordsOf = actors.map(({ records }) => records.map((record) => ({ ...record })));
  for (const app of apps) app.destroy();
  return { records: recordsOf.flat(), recordsOf, applied: server.applied, ...server.counts };
}
