import {
  HttpBackend,
  HttpClient,
  HttpContextToken,
  HttpErrorResponse,
  HttpEventType,
  HttpHeaders,
  HttpResponse,
  provideHttpClient,
  withFetch,
  withInterceptors,
} from '@angular/common/http';
import { createApplication } from '@angular/platform-browser';
import { Observable } from 'rxjs';
import { provideXQueue } from '../../angular/providers/provide-x-queue';
import { withDefaults } from '../../angular/providers/with-defaults';
import { XQueue } from '../../queue/queue';
import { times } from '../../testing/harness.spec-helper';
import { queuedFetch } from '../../throttle/fetch/queued-fetch';
import { autoThrottle } from '../auto/auto-throttle';
import { engineLoad } from '../auto/engine-load.spec-helper';
import { xQueueInterceptor } from '../interceptor';
import { xQueueContext } from '../request/context';
import { withHttpRoutes } from '../routes/with-http-routes';
import { inSimulatedTime, seeded, SimulatedClock } from '../simulation/simulated-time.spec-helper';
import { recordingServer } from './draw-server.spec-helper';

const REQUEST = new HttpContextToken(() => undefined);

/** A run that sends more will never end. */
const MOST_ATTEMPTS = 20_000;

/** The ways in which an app may send. */
export const CLIENTS = {
  none: () => ({}),
  autoThrottle: () => ({ interceptors: [autoThrottle()] }),
  route: () => ({
    interceptors: [xQueueInterceptor],
    features: [withHttpRoutes([{ adaptive: true }])],
  }),
  queuedFetch: () => ({ usesFetch: true }),
};

/** Gives a function that sends a request, calls back with its status or error, and gives its cancel. */
async function httpSender({ interceptors = [], features = [] }, clock, server, origin) {
  const handle = ({ context, url }) =>
    new Observable((subscriber) => {
      const request = context.get(REQUEST);
      clock.standStillFor(engineLoad);
      subscriber.next({ type: HttpEventType.Sent });
      server.serve(request, (status, given) => {
        const init = { status, headers: new HttpHeaders(status ? given : {}), url };
        clock.standStillFor(engineLoad);
        if (status !== 200)
          return subscriber.error(new HttpErrorResponse({ ...init, error: request.id }));
        subscriber.next(new HttpResponse(init));
        subscriber.complete();
      });
    });
  const app = await createApplication({
    providers: [
      provideHttpClient(withFetch(), withInterceptors(interceptors)),
      { provide: HttpBackend, useValue: { handle } },
      provideXQueue(withDefaults({ clock }), ...features),
    ],
  });
  const http = app.injector.get(HttpClient);
  const send = (request, end) => {
    const { method, path, keepalive, timeout, action } = request;
    const context = xQueueContext({ background: action.isBackground || undefined }).set(
      REQUEST,
      request,
    );
    const subscription = http
      .request(method, origin + path, { context, keepalive, timeout })
      .subscribe({
        complete: () => end(200),
        error: (error) => end(error.error === request.id ? error.status : error),
      });
    return () => subscription.unsubscribe();
  };
  return { send, destroy: () => app.destroy() };
}

function fetchSender(clock, server, origin) {
  const fetch = (_, { request }) =>
    new Promise((resolve, reject) =>
      server.serve(request, (status, headers) =>
        status
          ? resolve({ status, headers: new Headers(headers) })
          : reject(new TypeError('Failed to fetch')),
      ),
    );
  const queue = new XQueue({ clock });
  const [inFront, behind] = [{ patience: 10_000 }, { background: true }].map((options) =>
    queuedFetch(queue, { ...options, adaptive: true, fetch }),
  );
  const send = (request, end) => {
    const { method, path, keepalive, action } = request;
    const controller = action.cancels && new AbortController();
    // `fetch` has no such option.
    request.timeout = undefined;
    const init = { method, keepalive, request, signal: controller?.signal };
    (action.isBackground ? behind : inFront)(origin + path, init).then(
      ({ status }) => end(status),
      (error) => end(error.name === 'TypeError' ? 0 : error),
    );
    return () => controller.abort();
  };
  return { send, destroy: () => queue.destroy() };
}

/**
 * Has one app do its `actions` against a simulated server. Gives each request with its times, its
 * `attempts` and its `result`: a status from the server, `'canceled'`, or another error.
 */
export async function play({ seed, client, server: settings, actions }) {
  const clock = new SimulatedClock();
  const server = recordingServer(settings, clock, seed);
  const origin =
    settings.refusesWith === 0
      ? 'https://api.test'
      : (globalThis.location?.origin ?? 'http://localhost');
  const setUp = CLIENTS[client]?.() ?? client(clock);
  const sender = setUp.usesFetch
    ? fetchSender(clock, server, origin)
    : await httpSender(setUp, clock, server, origin);
  const requests = [];
  const cancels = new Map();
  let open = actions.length;

  function make(given, action, then) {
    const request = {
      ...given,
      action,
      madeAt: clock.now(),
      user: server.browser.cookie,
      attempts: [],
    };
    const end = (result) => {
      if ('result' in request) return;
      Object.assign(request, { result, endedAt: clock.now() });
      then?.();
      open--;
    };
    requests.push(request);
    open++;
    cancels.get(action.cancels)?.();
    const cancel = sender.send(request, end);
    if (action.cancels) cancels.set(action.cancels, () => [end('canceled'), cancel()]);
  }

  for (const action of actions) {
    const rest = [...action.requests];
    // A program awaits its answer, so even one that comes at once ends the tick.
    const work = () =>
      rest.length && make(rest.shift(), action, () => open++ && clock.setTimer(next, 0));
    const next = () => [work(), open--];
    clock.setTimer(() => {
      if (action.workers) times(action.workers, work);
      else for (const request of rest) make(request, action);
      open--;
    }, action.at);
  }
  await inSimulatedTime(clock, seeded(seed), () =>
    clock.runUntil(() => !open || server.log.length > MOST_ATTEMPTS),
  );
  const outcome = {
    requests: requests.map((request) => ({ ...request })),
    log: [...server.log],
    records: server.records,
  };
  sender.destroy();
  return { ...outcome, settings };
}
