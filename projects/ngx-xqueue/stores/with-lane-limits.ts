import type { LaneNews, LaneStates } from './lane-states';
import type { StoreAnswer, StoreBackend, StoreRequest } from './store';

/** An answer whose `wait` is for one lane, if that lane's own limit held the grant back. */
export interface LaneAnswer extends StoreAnswer {
  readonly isLaneSpent?: boolean;
}

/** The id of a grant for a job in this lane. */
export function withLane(id: string, lane: string | undefined): string {
  return lane === undefined ? id : `${id}/${lane}`;
}

/**
 * An exchange that also keeps the limits of each lane, as a shared state of its own. A job in a
 * lane needs a grant from both states, under one id.
 */
export async function exchangeWithLanes(
  backend: StoreBackend,
  name: string,
  request: StoreRequest,
  laneStates: LaneStates,
): Promise<LaneAnswer> {
  const { client, land, release, corrections = [], ask } = request;
  const exchange = (lane: string, news: Partial<LaneNews>): Promise<StoreAnswer> =>
    laneStates.exchange(lane, { client, land: [], release: [], ...news });
  const askedLane = ask && laneOf(ask.id);
  const newsOf = (lane: string): Partial<LaneNews> => ({
    land: land.filter(({ id }) => laneOf(id) === lane),
    release: release.filter((id) => laneOf(id) === lane),
    corrections: corrections.filter(({ id }) => laneOf(id) === lane),
    ask: lane === askedLane ? { ...ask!, isBackground: undefined } : undefined,
  });

  const ids = [...release, ...[...land, ...corrections].map(({ id }) => id)];
  const lanes = [...new Set([askedLane, ...ids.map(laneOf)])].filter((lane) => lane !== undefined);
  const [laneAnswer] = await Promise.all(lanes.map((lane) => exchange(lane, newsOf(lane))));
  if (askedLane !== undefined && !laneAnswer.granted) {
    const answer = await backend.exchange(name, { ...request, ask: undefined });
    return { ...answer, wait: laneAnswer.wait, isLaneSpent: true };
  }
  const answer = await backend.exchange(name, request);
  if (askedLane !== undefined && !answer.granted) await exchange(askedLane, { release: [ask!.id] });
  return answer;
}

function laneOf(id: string): string | undefined {
  const slash = id.indexOf('/');
  return slash < 0 ? undefined : id.slice(slash + 1);
}
