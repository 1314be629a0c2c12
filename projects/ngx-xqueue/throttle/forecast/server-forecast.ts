import type { Demand, LimitContext } from '../../queue/port/limit';
import type { Outlook, QueueState } from '../../queue/port/queue-port';
import type { Destination } from '../feedback/destinations';
import type { Amount, Endpoint, Flight } from '../feedback/endpoint';
import type { Server } from '../feedback/server';
import type { Policy } from '../quotas/policy';
import type { Role } from '../waiting/callers';
import { checkByPast } from './check-by-past';
import { type Past, planFromPace, planFromQuota, roomIn } from './plan';
import { meanOf } from './rhythm';

/** What a forecast reads of a request. */
export interface WaitingRequest {
  readonly destination: Destination;
  readonly role: Role;
  /** Until when it cannot go, whatever answers come. It changes nothing. */
  heldUntil(demand: Demand, now: number): number;
}

/**
 * The requests that wait for one limit. It is called for each in turn, and gives when that one goes:
 * `-Infinity` if the limit has room for it, and `NaN` if nothing is known.
 */
type Line = (cost: number) => number;

/** What the requests of one scope have in common. */
interface Way {
  readonly heldUntil: number;
  readonly lines: readonly Line[];
}

/** When a queue's waiting requests will be sent, by all that their servers have said and shown. */
export class ServerForecast {
  readonly #limits: LimitContext;
  readonly #state: QueueState;
  readonly #now: number;
  readonly #ways = new Map<string | undefined, Way>();
  /** By the counter or the pacing that they wait for. */
  readonly #lines = new Map<object, Line | undefined>();

  constructor(limits: LimitContext, state: QueueState, now: number) {
    this.#limits = limits;
    this.#state = state;
    this.#now = now;
  }

  /** Call it for each waiting request, in their order. Gives `undefined` if no server's limit bears on it. */
  next(request: WaitingRequest, demand: Demand): Outlook | undefined {
    const key = `${demand.scope} ${demand.reservedShare}`;
    const way = this.#ways.get(key) ?? this.#wayOf(request, demand);
    this.#ways.set(key, way);
    const notBefore = way.heldUntil;
    const time = Math.max(...way.lines.map((line) => line(demand.cost)));
    // A person's request keeps to no pace, and its deadline may come first.
    if (request.role === 'foreground' || time === -Infinity) {
      return notBefore > this.#now ? { notBefore } : undefined;
    }
    return { notBefore, startsAt: time > this.#now ? time : undefined };
  }

  #wayOf(request: WaitingRequest, demand: Demand): Way {
    const now = this.#now;
    const { server, endpoint } = request.destination;
    const { quotas, pacing, callers } = server;
    const heldUntil = request.heldUntil(demand, now);
    const leftToPeople = request.role === 'patient' ? 0 : callers.freeShare(now);
    const lines: Line[] = [];
    const join = (limit: object, create: () => Line | undefined): void => {
      if (!this.#lines.has(limit)) this.#lines.set(limit, create());
      const line = this.#lines.get(limit);
      if (line) lines.push(line);
    };
    const share = Math.max(leftToPeople, demand.reservedShare);
    for (const policy of quotas.policies.values()) {
      const own = policy.members.get(endpoint)?.counter;
      if (quotas.isKept(policy, now)) continue;
      if (quotas.isShared(policy, endpoint) && policy.shared.reports.length) {
        join(policy.shared, () => this.#quotaLine(server, policy, undefined, share, heldUntil));
      } else if (own) {
        join(own, () => this.#quotaLine(server, policy, endpoint, share, heldUntil));
      }
    }
    if (pacing.covers(endpoint)) {
      join(pacing, () => this.#paceLine(server, leftToPeople, heldUntil));
    }
    return { heldUntil, lines };
  }

  /** For the counter of `endpoint`, or else the shared one. */
  #quotaLine(
    server: Server,
    policy: Policy,
    endpoint: Endpoint | undefined,
    freeShare: number,
    heldUntil: number,
  ): Line {
    const { quotas } = server;
    const counter = endpoint ? policy.members.get(endpoint)!.counter : policy.shared;
    const flights = server.history.flights.filter(
      (flight) =>
        flight.endedAt >= policy.firstReportAt &&
        (endpoint ? flight.endpoint === endpoint : quotas.isShared(policy, flight.endpoint)),
    );
    const inFlight = endpoint?.traffic.inFlight ?? quotas.sharedInFlight(policy);
    const past = this.#pastOf(flights, inFlight, heldUntil);
    const room = roomIn(policy, counter, freeShare, past);
    const check = checkByPast(past, true);
    const isContested = policy.contestedUntil > this.#now;
    const plan = isContested ? undefined : planFromQuota(policy, counter, freeShare, past);
    let [requests, charged] = [0, 0];
    return (cost) => {
      const time = check(requests, this.#withinSlots(plan?.(charged), requests, past));
      requests++;
      charged += policy.charge(cost);
      return charged <= room ? -Infinity : time;
    };
  }

  /** For a limit that only refusals have shown, if there is one. */
  #paceLine(server: Server, freeShare: number, heldUntil: number): Line | undefined {
    const { pacing, traffic, hold, quotas, history } = server;
    const flights = history.flights.filter(({ endpoint }) => pacing.covers(endpoint));
    const wasRefused = hold.streak > 0 || flights[0]?.round !== flights.at(-1)?.round;
    const isExplained = quotas.policies.size > 0 || this.#limits.rateLimits.length > 0;
    if (!pacing.learned.paces.length && (!wasRefused || isExplained)) return undefined;
    const past = this.#pastOf(flights, traffic.inFlight, heldUntil);
    const check = checkByPast(past, false);
    const plans = pacing.settledPaces.map((pace) => planFromPace(pace, freeShare, past));
    let requests = -1;
    return () => {
      requests++;
      const planned = plans.length ? Math.max(...plans.map((plan) => plan(requests))) : undefined;
      return check(requests, this.#withinSlots(planned, requests, past));
    };
  }

  /** The queue's own slots may be slower than the server's limit. */
  #withinSlots(time: number | undefined, ahead: number, { latency, now }: Past): number {
    return Math.max(time ?? NaN, now + (ahead / this.#state.concurrency) * latency);
  }

  #pastOf(flights: readonly Flight[], inFlight: Amount, heldUntil: number): Past {
    return {
      times: flights.map(({ sentAt }) => sentAt).sort((a, b) => a - b),
      inFlight,
      heldUntil: Math.max(heldUntil, this.#limits.heldUntil),
      latency: meanOf(flights.map(({ sentAt, endedAt }) => endedAt - sentAt)) || 0,
      now: this.#now,
    };
  }
}
