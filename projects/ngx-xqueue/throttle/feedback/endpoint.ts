import type { Scope } from '../../queue/port/job-ref';
import { Hold } from './hold';

/** An amount in each of the units that a quota can have. */
export class Amount {
  cost = 0;
  requests = 0;

  add(cost: number, requests: number): void {
    this.requests += requests;
    // Fractional costs would leave a rounding error behind.
    this.cost = this.requests ? this.cost + cost : 0;
  }
}

/** The requests that were sent to an endpoint, or to a whole server. */
export class Traffic {
  readonly inFlight = new Amount();
  readonly ended = new Amount();
  lastSentAt = -Infinity;
  /** How many are in the queue, waiting or in flight. */
  open = 0;

  get waiting(): number {
    return Math.max(0, this.open - this.inFlight.requests);
  }

  onSent(cost: number, now: number): void {
    this.inFlight.add(cost, 1);
    this.lastSentAt = now;
  }

  onEnded(cost: number): void {
    this.inFlight.add(-cost, -1);
    this.ended.add(cost, 1);
  }

  /** Whether a wait until this time may be one for an answer, which would end it sooner. */
  mayAnswerBy(time: number, now: number): boolean {
    return this.inFlight.requests > 0 && time <= now + PROBE_PATIENCE;
  }
}

/** So many acceptances in a row are a clear run, which a limit that is reached seldom allows. */
const CLEAR_RUN = 3;

/** The requests that one endpoint has accepted, by how many answers had come when each was sent. */
export class Passes {
  last = -1;
  /** The same of the first of the last clear run. */
  clear = -1;
  /** How long the last one took. */
  latency = 0;
  /** Until this time other requests leave the endpoint to a suspect's last try. */
  quietUntil = -Infinity;
  #run: number[] = [];

  onAccepted({ endedBefore, sentAt, endedAt }: Flight): void {
    const run = this.#run;
    this.last = Math.max(this.last, endedBefore);
    this.latency = endedAt - sentAt;
    if (run.push(endedBefore) > CLEAR_RUN) run.shift();
    if (run.length === CLEAR_RUN) this.clear = Math.max(this.clear, Math.min(...run));
  }

  onRefused(): void {
    this.#run = [];
  }
}

/** Requests that a server is taken to count together, such as `GET /users/:id`. */
export class Endpoint {
  readonly traffic = new Traffic();
  readonly hold: Hold;
  readonly passes = new Passes();
  /** The requests that have left their places until the next acceptance. */
  readonly steppedBack = new Set<{ restoreStep(): void }>();
  /** Whether a person's waits here have come to nothing, with no request accepted since. */
  isLocked = false;
  /** Whether an answer has shown which quotas cover it, which may be none. */
  isSeen = false;
  /** Whether its server may keep a counter for each id, so that each id is an endpoint of its own. */
  isSplit = false;
  readonly #backgroundScopes: Scope[] = [];

  constructor(readonly name: string) {
    this.hold = new Hold(name);
  }

  /** The scope of the background requests that sit out long waits, or of those that do not. */
  backgroundScope(waitsLong: boolean, rank: number): Scope {
    this.#backgroundScopes[+waitsLong] ??= { rank };
    return this.#backgroundScopes[+waitsLong];
  }
}

/** One attempt, from when it is sent. */
export interface Flight {
  endpoint: Endpoint;
  readonly cost: number;
  readonly sentAt: number;
  /** The server's round of refusals in which it was sent. */
  readonly round: number;
  /** How many of the server's requests had ended when it was sent, and of the endpoint's. */
  readonly endedBefore: number;
  ownEndedBefore: number;
  /** How many of the server's requests were in flight then. */
  readonly inFlightBefore: number;
  endedAt: number;
}

/** How long a request that goes first, to find something out, may keep the next one waiting. */
export const PROBE_PATIENCE = 1000;

/** When the next request may go, if they go one at a time. */
export function oneAtATime(inFlight: number, lastSentAt: number): number {
  return inFlight ? lastSentAt + PROBE_PATIENCE : -Infinity;
}
