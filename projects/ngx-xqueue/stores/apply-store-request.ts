// The Redis store's script does the same in Lua, without `wake`. One contract suite holds both.
import type { RateLimit } from '../queue/limits/rate-limit';
import { countsRequests, fitsAt, spanOf } from '../queue/limits/usage';
import { EPSILON } from '../queue/port/unreserved';
import { recordNews } from './record-news';
import { createState, nothingSpent, type SharedState, VERSION } from './shared-state';
import type { StoreAnswer, StoreRequest } from './store';

/** How long after its turn a waiting client's cost stays set aside, and its place kept. */
const RESERVED_FOR = 50;
const PLACE_KEPT_FOR = 5000;
/** How soon to ask again about quota that others have set aside, but may not use. */
const RECHECK = 500;
const LEAST_WAIT = 2;

/**
 * One step of a store: from what was stored (`undefined` at first) and the store's time in
 * milliseconds, to the answer and the JSON data to keep for `keepFor`. It may change `stored`.
 * Throws if the state is in the format of a newer release.
 */
export function applyStoreRequest(
  stored: unknown,
  request: StoreRequest,
  time: number,
): {
  /** JSON data to store, and to pass as `stored` in the next step. */
  state: unknown;
  /** How long `state` has to be kept, in milliseconds. */
  keepFor: number;
  /** What the backend's `exchange` resolves with. */
  answer: StoreAnswer;
} {
  const version = (stored as SharedState | undefined)?.version;
  if (Number.isInteger(version) && version! > VERSION) {
    throw new Error(
      `ngx-xqueue: the shared state is in format ${version}, which needs a newer release`,
    );
  }
  let state = (stored ?? createState(time)) as SharedState;
  let answer: StoreAnswer;
  try {
    answer = step(state, request, time);
  } catch {
    // What was spent is unknown, so the shortest window is waited out.
    const windows = request.limits.map((limit) => spanOf([limit]));
    const hold = Math.max(request.hold, windows.length && Math.min(...windows));
    state = createState(time);
    answer = { ...step(state, { ...request, hold }, time), wasDamaged: true };
  }
  return { state, keepFor: Math.max(0, state.expiresAt - state.now) + PLACE_KEPT_FOR, answer };
}

/** Throws if the state is damaged. */
function step(state: SharedState, request: StoreRequest, time: number): StoreAnswer {
  const numbers = [state.now, state.offset, state.expiresAt, state.span, state.heldUntil];
  const lists = [state.log, state.fullAt, state.flights, state.line];
  if (state.version !== VERSION || !numbers.every(Number.isFinite) || !lists.every(Array.isArray))
    throw new TypeError('The shared state is damaged');
  const now = Math.max(state.now, time + state.offset);
  state.now = now;
  if (now > time + state.offset) state.offset = now - time;
  if (now >= state.expiresAt) Object.assign(state, nothingSpent(), { expiresAt: now, span: 0 });
  state.span = Math.max(state.span, spanOf(request.limits));
  state.heldUntil = Math.max(state.heldUntil, request.hold && now + request.hold);
  state.expiresAt = Math.max(state.expiresAt, request.hold && now + request.hold);
  if (!Number.isFinite(state.createdAt)) state.createdAt = time;
  recordNews(state, request);
  state.line = state.line.filter(
    ({ dueAt }) => dueAt + PLACE_KEPT_FOR > now && dueAt <= state.expiresAt + RECHECK,
  );
  const decision = decide(state, request);
  // One that has missed its turn may have no timer to rely on, as in a hidden tab.
  const passedOver = state.line.filter((other) => hasMissedTurn(other, now));
  const wake = [...(decision.wake ?? []), ...passedOver.map(({ client }) => client)];
  return {
    ...decision,
    ...(wake.length > 0 && { wake }),
    heldFor: Math.max(0, Math.min(state.heldUntil, state.expiresAt) - now),
    stateCreatedAt: state.createdAt,
    stateCountsFor: state.expiresAt - now,
  };
}

/** Grants what is asked if it fits beside what those ahead in the line have set aside. */
function decide(
  state: SharedState,
  { client, limits, ask }: StoreRequest,
): Omit<StoreAnswer, 'heldFor'> {
  const { now, flights, line, heldUntil } = state;
  let place = line.findIndex((other) => other.client === client);
  if (place < 0) place = line.length;
  line.splice(place, 1);
  if (!ask) return { granted: false, wait: 0 };

  const { id, cost, lifetime, isBackground } = ask;
  const ahead = line
    .slice(0, place)
    .filter((other) => !hasMissedTurn(other, now) && (isBackground || !other.isBackground));
  const turnAt = Math.max(heldUntil, soonest(state, limits, [ask, ...flights, ...ahead]));
  if (turnAt <= now) {
    flights.push({ id, cost, landsAt: now + lifetime, isUsed: false });
    state.expiresAt = Math.max(state.expiresAt, now + lifetime + state.span);
    return { granted: true, wait: 0 };
  }
  const aloneAt = Math.max(
    heldUntil,
    soonest(state, limits, [ask, ...flights.filter(({ isUsed }) => isUsed)]),
  );
  const recheckAt = Math.min(now + RECHECK, ...ahead.map(({ dueAt }) => dueAt + RESERVED_FOR));
  const askAt = Math.min(turnAt, Math.max(aloneAt, recheckAt));
  const latest = state.expiresAt > now ? state.expiresAt : recheckAt;
  const dueAt = Math.max(now + LEAST_WAIT, askAt < latest ? askAt : latest);
  line.splice(place, 0, { client, cost, dueAt, ...(isBackground && { isBackground }) });
  return {
    granted: false,
    wait: dueAt - now,
    wake: aloneAt <= now ? ahead.map((other) => other.client) : [],
  };
}

function hasMissedTurn({ dueAt }: { dueAt: number }, now: number): boolean {
  return dueAt + RESERVED_FOR <= now;
}

/** When all these starts fit, or the soonest that they could if those in flight landed now. */
function soonest(
  { now, log, fullAt }: SharedState,
  limits: readonly RateLimit[],
  starts: readonly { cost: number }[],
): number {
  const cost = starts.reduce((sum, start) => sum + start.cost, 0);
  const times = limits.map((rateLimit, i) => {
    const { limit, interval, burst } = rateLimit;
    const amount = countsRequests(rateLimit) ? starts.length : cost;
    const room = (burst ?? limit) - amount + EPSILON;
    if (room < 0)
      return burst
        ? Math.max(fullAt[i] ?? now, now) + ((amount - burst) * interval) / limit
        : now + interval;
    if (burst || !countsRequests(rateLimit))
      return fitsAt({ log, fullAt: [fullAt[i]] }, [rateLimit], amount);
    return (log.at(-1 - Math.floor(room))?.at ?? -Infinity) + interval;
  });
  return Math.max(...times);
}
