import type { QueuePort } from '../../queue/port/queue-port';
import { ROUNDING } from '../headers/rounding';
import type { Endpoint } from './endpoint';
import type { Hold } from './hold';
import type { Server } from './server';
import { throttles } from './server-throttle';

/** What servers have told a queue, as plain data. Times are on the queue's clock. */
export interface ServerKnowledge {
  /** One with neither `origin` nor `endpoints` is on the whole queue. */
  readonly holds: {
    until: number;
    /** When a request may go. Before `until`, if the hold `failsFast`. */
    triesAt: number;
    origin?: string;
    endpoints?: string[];
    failsFast: boolean;
  }[];
  /** `remaining` is less the requests in flight. */
  readonly quotas: {
    policy?: string;
    limit?: number;
    remaining: number;
    resetAt: number;
    /** When there is room for a request again, if there is none now. */
    spentUntil?: number;
    endpoints: string[];
  }[];
  /** `limit` requests in `interval` ms, or `concurrency` at once. */
  readonly learned: { origin: string; limit?: number; interval?: number; concurrency?: number }[];
  readonly refusals: number;
  /** Whether requests wait for others' answers to show how much their server takes. */
  readonly isFindingOut: boolean;
  /** When a hold or a quota next runs out. */
  readonly changesAt: number;
}

/** What is in force now, or `undefined` if the queue has had no request. Changes nothing. */
export function describeServer(port: QueuePort): ServerKnowledge | undefined {
  const throttle = throttles.get(port);
  if (!throttle) return undefined;
  const now = port.clock.now();
  const servers = [...throttle.servers.values()];
  const holds = [
    describeHold(throttle.hold, now, throttle.limits.heldUntil),
    ...servers.flatMap((server) => [
      { ...describeHold(server.hold, now), origin: server.origin },
      ...[...server.endpoints.values()]
        .filter(({ hold }) => hold.until > now)
        .map((endpoint) => ({
          ...describeHold(endpoint.hold, now),
          endpoints: [labelOf(server, endpoint)],
        })),
    ]),
  ];
  const quotas = withoutRepeats(servers.flatMap((server) => describeQuotas(server, now)));
  const changes = [
    ...holds.map(({ triesAt }) => triesAt),
    ...quotas.map(({ resetAt, spentUntil }) => spentUntil ?? resetAt),
  ];
  return {
    holds: holds.filter(({ until }) => until > now),
    quotas,
    changesAt: Math.min(...changes.filter((time) => time > now)),
    learned: servers.flatMap((server) =>
      server.blame.isProven(now) ? describeLearned(server) : [],
    ),
    refusals: throttle.refusals,
    isFindingOut:
      servers.some(({ traffic }) => traffic.waiting > 0 && traffic.inFlight.requests > 0) &&
      !port.state.isPaused &&
      port.state.pending < port.state.concurrency &&
      !throttle.limits.rateLimits.length,
  };
}

function describeHold(hold: Hold, now: number, until = hold.until): ServerKnowledge['holds'][0] {
  const failsFast = now < hold.failUntil;
  return {
    until: failsFast ? Math.max(until, hold.closedUntil) : until,
    triesAt: until,
    failsFast,
  };
}

function describeQuotas(server: Server, now: number): ServerKnowledge['quotas'] {
  return [...server.quotas.policies.values()].flatMap((policy) => {
    const members = [...policy.members.keys()];
    const sharers = members.filter((endpoint) => policy.isSharedBy(endpoint));
    const counters = members
      .filter((endpoint) => !policy.isSharedBy(endpoint) || !policy.shared.reports.length)
      .map((endpoint) => ({
        counter: policy.members.get(endpoint)!.counter,
        inFlight: endpoint.traffic.inFlight,
        endpoints: [endpoint],
      }));
    const inFlight = server.quotas.sharedInFlight(policy);
    if (sharers.length) counters.push({ counter: policy.shared, inFlight, endpoints: sharers });
    return counters.flatMap(({ counter, inFlight, endpoints }) => {
      const resetAt = Math.max(...counter.reports.map((report) => report.resetAt));
      if (resetAt <= now) return [];
      const held = policy.charge(inFlight.cost, inFlight.requests);
      const roomAt = Math.max(...Object.values(counter.reach(held + 1)));
      return {
        policy: policy.name || undefined,
        limit: policy.limit,
        remaining: Math.max(0, Math.floor(counter.level(now) - held)),
        resetAt,
        spentUntil: roomAt > now ? roomAt : undefined,
        endpoints: endpoints.map((endpoint) => labelOf(server, endpoint)),
      };
    });
  });
}

/** A server may give one quota in two formats, whose figures differ only by rounding or by age. */
function withoutRepeats(quotas: ServerKnowledge['quotas']): ServerKnowledge['quotas'] {
  const kept: ServerKnowledge['quotas'] = [];
  for (const quota of [...quotas].sort((a, b) => a.remaining - b.remaining)) {
    const { limit, policy, resetAt, endpoints } = quota;
    const repeats = (other: typeof quota): boolean =>
      other.limit === limit &&
      (other.policy ?? policy) === (policy ?? other.policy) &&
      Math.abs(other.resetAt - resetAt) <= 2 * ROUNDING &&
      endpoints.every((endpoint) => other.endpoints.includes(endpoint));
    if (!kept.some(repeats)) kept.push(quota);
  }
  return kept;
}

function describeLearned({ origin, pacing }: Server): ServerKnowledge['learned'] {
  const { keptPaces, latency } = pacing.learned;
  return keptPaces.map(({ count, rest }) =>
    rest
      ? { origin, limit: count, interval: Math.round(rest + latency) }
      : { origin, concurrency: count },
  );
}

/** The endpoint's name, with the origin if that is not the page's. */
function labelOf({ origin }: Server, { name }: Endpoint): string {
  return origin === globalThis.location?.origin ? name : name.replace(' /', ` ${origin}/`);
}
