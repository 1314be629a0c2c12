import { RateLimitError } from '../../throttle/rate-limit-error';
import { drawApp } from './draw-app.spec-helper';
import { drawServer, isBroken } from './draw-server.spec-helper';
import { play } from './play.spec-helper';

const PATIENCE = 10_000;
const MAX_HOLD = 60_000;
const CAREFUL_START = 500;
const TOLERANCE = 0.001;

const isWrite = ({ method }) => method !== 'GET';
const hasFailed = ({ result }) => result !== 200 && result !== 'canceled';
const isServersOwn = ({ result }) => typeof result === 'number';
const isLate = ({ request, sentAt }) => sentAt > request.madeAt + TOLERANCE;
const nameOf = ({ id, method, path, action }) => `${action.kind} ${method} ${path} (#${id})`;
const last = (values) => values.reduce((most, value) => Math.max(most, value), -Infinity);
const groupBy = (items, keyOf) => [...Map.groupBy(items, keyOf).values()];

/** The longest that one answer takes. */
const latencyOf = ({ service, jitter }) => service + jitter[1];

/** Whether it has given way: to another user, or to a later write to its address. */
function wasSuperseded(request, { requests }) {
  const isLater = (other) =>
    other.path === request.path && other.madeAt > request.madeAt && other.attempts.length;
  return (
    request.result?.name === 'AbortError' ||
    (request.method !== 'POST' && isWrite(request) && requests.some(isLater))
  );
}

/** How much later each request has ended than with no library. */
function delaysOf(run, bare) {
  const bareEnds = new Map(bare.requests.map(({ id, endedAt }) => [id, endedAt]));
  return run.requests
    .filter(({ action, result }) => !action.isBackground && result !== 'canceled')
    .map((request) => ({ request, delay: request.endedAt - bareEnds.get(request.id) }));
}

/** Each law gives its breaches in a run, beside the same run with no library. */
export const LAWS = {
  *'1. the server ends with what the app last wrote'(run) {
    const applied = run.log.filter(({ isApplied, request }) => isApplied && isWrite(request));
    for (const [{ request }, again] of groupBy(applied, ({ request }) => request.id)) {
      if (again && request.method === 'POST') yield `${nameOf(request)} was applied twice`;
    }
    for (const attempt of applied) {
      const { request, user } = attempt;
      if (isLate(attempt) && user !== request.user && !request.signsIn)
        yield `${nameOf(request)} went as another user`;
    }
    const edits = applied.filter(({ request }) => request.method !== 'POST');
    for (const attempts of groupBy(edits, ({ request }) => request.path)) {
      const accepted = attempts
        .filter(({ status }) => status === 200)
        .map(({ request }) => request);
      const newest = last(accepted.map(({ madeAt }) => madeAt));
      const kept = run.records.get(attempts[0].request.path);
      // A `keepalive` write waits for none, not even for one that is on its way.
      if (kept.madeAt < newest && !accepted.some(({ keepalive }) => keepalive)) {
        yield `the server has kept ${nameOf(kept)}, and not a later write`;
      }
    }
    for (const request of run.requests) {
      if (!('result' in request)) yield `${nameOf(request)} never ended`;
      if (request.result === 200 && request.attempts.at(-1)?.status !== 200)
        yield `${nameOf(request)} only seems done`;
    }
  },

  *'2. a server that has not pushed back costs nothing'(run, bare) {
    for (const request of run.requests) {
      const { keepalive, timeout, attempts, madeAt, endedAt } = request;
      if (keepalive && (attempts.length !== 1 || isLate(attempts[0])))
        yield `${nameOf(request)} was held`;
      const waitedUntil = Math.max(
        attempts.at(-1)?.sentAt ?? 0,
        endedAt > attempts.at(-1)?.answeredAt || !attempts.length ? endedAt : 0,
      );
      if (waitedUntil > madeAt + timeout + TOLERANCE)
        yield `${nameOf(request)} waited past its timeout`;
    }
    if (!['no limit', 'slow answers', 'a wide quota'].includes(run.settings.kind)) return;
    const burst = run.requests.find(
      ({ action, keepalive }) =>
        action.kind === 'batch' &&
        !action.isBackground &&
        !keepalive &&
        action.requests.length > 50,
    );
    for (const { request, delay } of delaysOf(run, bare)) {
      const isInCare =
        request.action.kind === 'batch' &&
        request.action.requests.length > 50 &&
        request.madeAt < burst?.madeAt + CAREFUL_START;
      // By the first law, an edit waits for the answer to a write that was kept waiting.
      const allowed =
        request.action.kind === 'edit' ? 2 * latencyOf(run.settings) : isInCare ? CAREFUL_START : 0;
      if (delay > allowed + TOLERANCE)
        yield `${nameOf(request)} ended ${Math.round(delay)} ms later`;
      if (hasFailed(request) && !wasSuperseded(request, run)) yield `${nameOf(request)} failed`;
    }
  },

  *"3. one request's trouble stays its own"(run, bare) {
    const { settings } = run;
    if (!settings.broken || settings.limiter) return;
    for (const { request, delay } of delaysOf(run, bare)) {
      const { action, attempts, endedAt } = request;
      const troubles = action.requests.filter((other) => isBroken(settings, other)).length;
      if (isBroken(settings, request)) {
        const isAfter = (other) =>
          other.action === action &&
          other.result === 200 &&
          other.attempts[0].sentAt > attempts[0]?.answeredAt;
        const longest =
          run.requests.filter(isAfter).length >= 20 && action.workers > 1 ? 5000 : 1.2 * MAX_HOLD;
        if (endedAt - attempts[0]?.sentAt > longest)
          yield `${nameOf(request)} took too long to fail`;
      } else if (hasFailed(request) && !wasSuperseded(request, run)) {
        yield `${nameOf(request)} failed, though it is healthy`;
      } else if (action.workers !== 1) {
        // A worker of a loop stays with its broken item for a moment. With one worker nothing can tell.
        const allowed = action.workers ? 1500 + (1500 * troubles) / action.workers : 1500;
        if (delay > allowed) yield `${nameOf(request)} ended ${Math.round(delay)} ms later`;
      }
    }
  },

  *'4. a batch is finished, or it ends together'(run) {
    const { limiter, refusesWith } = run.settings;
    for (const all of groupBy(run.requests, ({ action }) => action)) {
      const [{ action, method, keepalive }] = all;
      const isCommitted = (method !== 'GET' || all.length > 50) && all.length > 1 && !keepalive;
      if (!isCommitted || action.kind !== 'batch' || !all.some(({ result }) => result === 200))
        continue;
      const failed = all.filter((request) => hasFailed(request) && !wasSuperseded(request, run));
      // Nothing says whether such a POST was applied.
      const isRepeatable = ({ attempts }) =>
        method !== 'POST' || [429, undefined].includes(attempts.at(-1)?.status);
      const given = failed.filter(isRepeatable);
      if (
        limiter?.interval <= MAX_HOLD &&
        given.length &&
        (refusesWith !== 0 || method !== 'POST')
      ) {
        yield `${given.length} of ${all.length} failed, such as ${nameOf(given[0])}`;
      }
      const unsent = failed.filter(({ attempts }) => !attempts.length);
      if (unsent.some(({ result }) => !(result instanceof RateLimitError)))
        yield `${nameOf(unsent[0])} has a foreign error`;
      if (new Set(unsent.map(({ endedAt }) => endedAt)).size > 1)
        yield `the rest of ${nameOf(all[0])} did not end together`;
    }
    for (const request of run.requests) {
      const { madeAt, endedAt, action } = request;
      if (action.isBackground) continue;
      const successes = run.log.filter(({ status, at }) => status === 200 && at <= endedAt);
      if (
        endedAt > madeAt + 2 * MAX_HOLD &&
        endedAt > last(successes.map(({ at }) => at)) + 2.2 * MAX_HOLD
      ) {
        return yield `${nameOf(request)} went on with nothing getting through`;
      }
    }
  },

  *'5. a person does not wait on a guess'(run) {
    const lone = run.requests.filter(({ action }) => action.kind === 'lone');
    for (const request of lone) {
      const { attempts, madeAt } = request;
      if (
        hasFailed(request) &&
        !isServersOwn(request) &&
        !request.timeout &&
        !wasSuperseded(request, run)
      ) {
        yield `${nameOf(request)} failed with an error that is not the server's`;
      }
      if (attempts.at(-1)?.sentAt > madeAt + PATIENCE + TOLERANCE && !isWrite(request))
        yield `${nameOf(request)} went past its patience`;
    }
    const { trouble, kind } = run.settings;
    if (kind !== 'a lock') return;
    const inLock = lone.filter(
      ({ madeAt }) => madeAt > trouble.from + 1000 && madeAt < trouble.to - PATIENCE,
    );
    const waited = inLock.filter(
      ({ attempts, result }) => attempts.some(isLate) && result !== 'canceled',
    );
    const lockedAt = Math.min(...waited.map(({ endedAt }) => endedAt));
    for (const request of inLock) {
      const { attempts, madeAt, endedAt } = request;
      if (attempts.length > 2) yield `${nameOf(request)} was sent ${attempts.length} times`;
      if (madeAt > lockedAt && endedAt > madeAt + latencyOf(run.settings))
        yield `${nameOf(request)} waited for a locked server`;
    }
  },

  *'6. the fewest refusals'(run) {
    const refusals = run.log.filter(({ status }) => status !== 200).length;
    const minutes = Math.ceil(last(run.log.map(({ at }) => at)) / 60_000);
    // With no library each request is refused once at most. Finding a limit takes a few tries more.
    if (refusals > run.requests.length + 60 * minutes)
      yield `${refusals} refusals for ${run.requests.length} requests`;
  },
};

/** Plays a drawn app against a drawn server, with `client` and with no library, and judges it. */
export async function trial(seed, client, kind = undefined, actions = drawApp(seed)) {
  const scene = { seed, server: drawServer(seed, kind), actions };
  const bare = await play({ ...scene, client: 'none' });
  const run = await play({ ...scene, client });
  const breaches = Object.entries(LAWS).flatMap(([law, check]) => {
    const [first] = check(run, bare);
    return first
      ? [{ law: +law[0], text: `seed ${seed}, ${scene.server.kind}: law ${law[0]}: ${first}` }]
      : [];
  });
  return { run, bare, breaches };
}
