import type { RateLimit } from '../queue/limits/rate-limit';
import { countsRequests, fillBuckets, forget, giveBack, spend } from '../queue/limits/usage';
import type { SharedState } from './shared-state';
import type { StoreCorrection, StoreRequest } from './store';

/** Records what became of the client's grants, and begins the windows that are due. */
export function recordNews(state: SharedState, request: StoreRequest): void {
  const { limits, land, release, corrections = [] } = request;
  const { now } = state;
  const flights = state.flights.filter(({ id }) => !release.includes(id));
  const flightOf = (id: string): SharedState['flights'][number] | undefined =>
    flights.find((flight) => flight.id === id);
  for (const { id, within, isEstimate } of land) {
    const flight = flightOf(id);
    if (!flight) continue;
    flight.landsAt = Math.min(flight.landsAt, now + within);
    flight.isUsed = true;
    if (isEstimate) flight.isEstimate = true;
  }
  for (const { id, actual } of corrections) {
    const flight = flightOf(id);
    if (flight) flight.cost = actual;
  }

  const costBuckets = bucketsOf(limits, false);
  state.flights = flights.filter(({ landsAt }) => landsAt > now);
  for (const { id, cost, landsAt, isEstimate } of flights.sort((a, b) => a.landsAt - b.landsAt)) {
    if (!(landsAt <= now)) continue;
    forget(state, landsAt - state.span);
    const spending = spend(state, costBuckets, cost, landsAt);
    if (isEstimate) Object.assign(spending, { id });
    fillBuckets(state.fullAt, bucketsOf(limits, true), 1, landsAt);
  }
  for (const correction of corrections) {
    if (!flightOf(correction.id)) correctSpending(state, costBuckets, correction);
    keepForDebt(state, costBuckets, correction.actual - correction.estimate);
  }
}

/** A start has one entry in the log, so one that cost more moves to the end with its whole cost. */
function correctSpending(
  state: SharedState,
  buckets: readonly RateLimit[],
  { id, estimate, actual }: StoreCorrection,
): void {
  const { log, now } = state;
  let index = log.length - 1;
  while (index >= 0 && log[index].id !== id) index--;
  if (actual < estimate)
    return index < 0 ? undefined : giveBack(state, buckets, log[index], estimate - actual);
  if (index >= 0) {
    giveBack(state, [], log[index], estimate);
    log.splice(index, 1);
  }
  spend(state, [], index < 0 ? actual - estimate : actual, now);
  fillBuckets(state.fullAt, buckets, actual - estimate, now);
}

/** An extra cost counts for a whole window, and can take a bucket into debt for longer. */
function keepForDebt(state: SharedState, buckets: readonly RateLimit[], extra: number): void {
  if (extra <= 0) return;
  const debts = buckets.map(({ limit, interval, burst }) =>
    burst ? (extra * interval) / limit : 0,
  );
  state.expiresAt = Math.max(state.expiresAt, state.now + state.span) + Math.max(0, ...debts);
}

/** The limits at their indexes, with only those of one unit left as buckets. */
function bucketsOf(limits: readonly RateLimit[], ofRequests: boolean): RateLimit[] {
  return limits.map((limit) =>
    countsRequests(limit) === ofRequests ? limit : { ...limit, burst: undefined },
  );
}
