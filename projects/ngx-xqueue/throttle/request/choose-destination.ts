import { LONGEST_GUESSED_HOLD } from '../feedback/consequence';
import type { Destination } from '../feedback/destinations';
import type { ServerThrottle } from '../feedback/server-throttle';
import type { Call } from './call';

/**
 * Most new credentials are the same user's, refreshed, so all accounts of an origin begin by sharing
 * what is known of it. One that would wait long for what another was told is tried by itself.
 */
export function chooseDestination(
  { destinations }: ServerThrottle,
  { origin, endpoint, path, account }: Call,
  mayFold: boolean,
  now: number,
): Destination {
  const ownKey = `${origin} ${account}`;
  const find = (key: string): Destination => {
    const found = destinations.find(key, origin, endpoint, mayFold, now);
    if (!found.endpoint.isSplit) return found;
    return destinations.find(key, origin, withFirstId(endpoint, path), mayFold, now);
  };
  if (destinations.servers.has(ownKey)) return find(ownKey);
  const common = find(origin);
  const { server } = common;
  if (server.account === account) return common;
  const demand = { cost: 1, transit: 0, reservedShare: 0 };
  const heldUntil = Math.max(
    server.hold.until,
    common.endpoint.hold.until,
    server.quotas.readyAt(common.endpoint, demand, now),
    server.pacing.pausedUntil(common.endpoint, now, 0),
    server.statedUntil(common.endpoint),
  );
  return heldUntil - now > LONGEST_GUESSED_HOLD ? find(ownKey) : common;
}

/** Unfolds the first id of an endpoint's name. That is the one by which servers count: a channel, a shop. */
export function withFirstId(endpoint: string, path: string): string {
  const segments = endpoint.split('/');
  const index = segments.indexOf(':id');
  if (index > 0) segments[index] = path.split('/')[index];
  return segments.join('/');
}
