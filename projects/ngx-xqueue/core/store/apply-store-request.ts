// The Redis store's script does the same in Lua. One contract suite holds both to it.
import type { RateLimit } from '../limits/rate-limit';
import { createUsage, fitsAt, forget, spanOf, spend, type Usage } from '../limits/usage';
import type { StoreAnswer, StoreRequest } from './store';

const VERSION = 1;
/** How long after its turn a waiting client's cost stays set aside, and its place kept. */
const RESERVED_FOR = 50;
const PLACE_KEPT_FOR = 5000;
/** How soon to ask again about quota that others have set aside, but may not use. */
const RECHECK = 500;
const LEAST_WAIT = 2;

/** Stored by released versions: change it only with a new `VERSION` and a migration. */
interface State extends Usage {
  version: number;
  /** The time of the last exchange. Times are the store's clock plus `offset`, and never go back. */
  now: number;
  offset: number;
  /** When all that is recorded is over. It also ends any stall that damaged values could cause. */
  expiresAt: number;
  span: number;
  heldUntil: number;
  /** Grants whose windows have not begun. */
  flights: { id: string; cost: number; landsAt: number; isUsed: boolean }[];
  /** Waiting clients, first come first. */
  line: { client: string; cost: number; dueAt: number }[];
}

/**
 * One step of a store: from what was stored (`undefined` at first) and the store's time in
 * milliseconds, to the answer and the JSON data to keep for `keepFor`. It may change `stored`.
 * Throws if the state is in the format of a newer release.
 */
export function applyStoreRequest(
  stored: unknown,
  request: StoreRequest,
  time: number,
): { state: unknown; keepFor: number; answer: StoreAnswer } {
  const version = (stored as State | undefined)?.version;
  if (Number.isInteger(version) && version! > VERSION) {
    throw new Error(
      `ngx-xqueue: the shared state is in format ${version}, which needs a newer release`,
    );
  }
  let state = (stored ?? createState(time)) as State;
  let answer: StoreAnswer;
  try {
    answer = step(state, request, time);
  } catch {
    // What was spent is unknown, so the shortest window is waited out.
    const windows = request.limits.map((limit) => spanOf([limit]));
    const hold = Math.max(request.hold, windows.length && Math.min(...windows));
    state = createState(time);
    answer = step(state, { ...request, hold }, time);
  }
  return { state, keepFor: Math.max(0, state.expiresAt - state.now) + PLACE_KEPT_FOR, answer };
}

function createState(time: number): State {
  return {
    version: VERSION,
    now: 0,
    offset: -time,
    expiresAt: 0,
    span: 0,
    line: [],
    ...nothingSpent(),
  };
}

function nothingSpent(): Usage & Pick<State, 'flights' | 'heldUntil'> {
  return { ...createUsage(), flights: [], heldUntil: 0 };
}

/** Throws if the state is damaged. */
function step(state: State, request: StoreRequest, time: number): StoreAnswer {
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
  land(state, request);
  state.line = state.line.filter(
    ({ dueAt }) => dueAt + PLACE_KEPT_FOR > now && dueAt <= state.expiresAt + RECHECK,
  );
  return {
    ...decide(state, request),
    heldFor: Math.max(0, Math.min(state.heldUntil, state.expiresAt) - now),
  };
}

function land(state: State, { limits, land, release }: StoreRequest): void {
  const { now } = state;
  const flights = state.flights.filter(({ id }) => !release.includes(id));
  for (const { id, within } of land) {
    const flight = flights.find((flight) => flight.id === id);
    if (flight)
      Object.assign(flight, { landsAt: Math.min(flight.landsAt, now + within), isUsed: true });
  }
  state.flights = flights.filter(({ landsAt }) => landsAt > now);
  for (const { cost, landsAt } of flights.sort((a, b) => a.landsAt - b.landsAt)) {
    if (!(landsAt <= now)) continue;
    forget(state, landsAt - state.span);
    spend(state, limits, cost, landsAt);
  }
}

/** Grants what is asked if it fits beside what those ahead in the line have set aside. */
function decide(state: State, { client, limits, ask }: StoreRequest): Omit<StoreAnswer, 'heldFor'> {
  const { now, flights, line, heldUntil } = state;
  let place = line.findIndex((other) => other.client === client);
  if (place < 0) place = line.length;
  line.splice(place, 1);
  if (!ask) return { granted: false, wait: 0 };

  const { id, cost, lifetime } = ask;
  const ahead = line.slice(0, place).filter(({ dueAt }) => dueAt + RESERVED_FOR > now);
  const turnAt = Math.max(
    heldUntil,
    soonest(state, limits, cost + costOf(flights) + costOf(ahead)),
  );
  if (turnAt <= now) {
    flights.push({ id, cost, landsAt: now + lifetime, isUsed: false });
    state.expiresAt = Math.max(state.expiresAt, now + lifetime + state.span);
    return { granted: true, wait: 0 };
  }
  const aloneAt = Math.max(
    heldUntil,
    soonest(state, limits, cost + costOf(flights.filter(({ isUsed }) => isUsed))),
  );
  const recheckAt = Math.min(now + RECHECK, ...ahead.map(({ dueAt }) => dueAt + RESERVED_FOR));
  const askAt = Math.min(turnAt, Math.max(aloneAt, recheckAt));
  const latest = state.expiresAt > now ? state.expiresAt : recheckAt;
  const dueAt = Math.max(now + LEAST_WAIT, askAt < latest ? askAt : latest);
  line.splice(place, 0, { client, cost, dueAt });
  return {
    granted: false,
    wait: dueAt - now,
    wake: aloneAt <= now ? ahead.map((other) => other.client) : [],
  };
}

/** When `cost` fits, or the soonest that it could if the part of it in flight landed now. */
function soonest({ now, log, fullAt }: State, limits: readonly RateLimit[], cost: number): number {
  const times = limits.map((rateLimit, i) => {
    const { limit, interval, burst } = rateLimit;
    const time = fitsAt({ log, fullAt: [fullAt[i]] }, [rateLimit], cost);
    if (time !== Infinity) return time;
    return burst
      ? Math.max(fullAt[i] ?? now, now) + ((cost - burst) * interval) / limit
      : now + interval;
  });
  return Math.max(...times);
}

function costOf(items: readonly { cost: number }[]): number {
  return items.reduce((sum, { cost }) => sum + cost, 0);
}
