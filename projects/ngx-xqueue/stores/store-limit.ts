import type { StoreContext } from '../queue/limits/queue-store';
import type { RateLimit } from '../queue/limits/rate-limit';
import { countsRequests, withoutReserve } from '../queue/limits/usage';
import type { JobRef } from '../queue/port/job-ref';
import type { Demand, Limit } from '../queue/port/limit';
import { queueLabel } from '../queue/queue-label';
import { backoff } from '../util/backoff';
import { TimeoutError } from '../util/errors';
import { noop } from '../util/reporting';
import { LaneStates } from './lane-states';
import { LossDetector } from './loss-detector';
import type { StoreBackend, StoreCorrection, StoreRequest } from './store';
import { exchangeWithLanes, type LaneAnswer, withLane } from './with-lane-limits';

/** How long an answer may take. The store has failed when two in a row take longer. */
const STORE_TIMEOUT_MS = 1000;

/** The store's leave to start a job with this demand, or the wish for it. */
interface Grant extends Demand {
  readonly id: string;
}

interface Exchange {
  readonly sentAt: number;
  readonly need: Grant | undefined;
}

/**
 * A queue's side of a store: one exchange at a time, which reports what has happened and asks for
 * the next task's grant. A grant is used in the tick in which it comes, or given back.
 */
export class StoreLimit implements Limit {
  readonly reason = 'store';
  readonly #client = crypto.getRandomValues(new Uint32Array(2)).join('-');
  readonly #queue: StoreContext;
  readonly #name: string;
  readonly #backend: StoreBackend;
  /** Only with `perLane.rateLimit`. */
  readonly #laneStates: LaneStates | undefined;
  readonly #lossDetector: LossDetector;
  readonly #grantOf = new Map<JobRef, Grant>();
  #asked = 0;

  #need: Demand | undefined;
  #grant: Grant | undefined;
  #land: StoreRequest['land'][number][] = [];
  #release: string[] = [];
  #corrections: StoreCorrection[] = [];
  #holdUntil = -Infinity;
  /** Whether there is something to send, once the exchange under way has ended. */
  #isDue = false;
  #exchange: Exchange | undefined;
  #askAt = -Infinity;
  /** Set while this queue has a place in the store's line. */
  #stopWatching: (() => void) | undefined;
  /** How old a grant may be when it is used. It grows for a slow store. */
  #lease = 250;
  #wasSlow = false;
  #failures = 0;

  constructor(queue: StoreContext, name: string, backend: StoreBackend) {
    this.#queue = queue;
    this.#name = name;
    this.#backend = backend;
    const laneLimits = [queue.options.perLane?.rateLimit ?? []].flat();
    if (laneLimits.length) this.#laneStates = new LaneStates(queue, backend, laneLimits);
    this.#lossDetector = new LossDetector(queue);
  }

  readyAt(demand: Demand, now: number): number {
    const need = this.#laneStates ? demand : { ...demand, lane: undefined };
    if (this.#grant && covers(this.#grant, need)) return now;
    if (!asksTheSame(need, this.#need) && !this.#failures) this.#askAt = now;
    this.#need = need;
    if (this.#exchange && now >= this.#exchange.sentAt + STORE_TIMEOUT_MS) this.#giveUp();
    if (!this.#exchange && now >= this.#askAt) this.#sendSoon();
    if (this.#isLocal) return now;
    if (this.#exchange) return this.#exchange.sentAt + STORE_TIMEOUT_MS;
    return this.#askAt > now ? this.#askAt : now + STORE_TIMEOUT_MS;
  }

  onStart(job: JobRef, { transit }: Demand): void {
    const grant = this.#grant;
    this.#grant = undefined;
    this.#need = undefined;
    if (!grant) return;
    this.#grantOf.set(job, { ...grant, transit });
    const isEstimate = !!job.extras?.actualCost;
    this.#land.push({ id: grant.id, within: transit, ...(isEstimate && { isEstimate }) });
    this.#sendSoon();
  }

  onActualCost(job: JobRef, difference: number): void {
    const grant = this.#grantOf.get(job);
    if (!grant) return;
    const actual = (job.extras!.cost ?? 1) + difference;
    this.#corrections.push({ id: grant.id, estimate: grant.cost, actual });
    this.#sendSoon();
  }

  onRefund(job: JobRef): void {
    const grant = this.#grantOf.get(job);
    this.#grantOf.delete(job);
    if (grant) this.#giveBack(grant.id);
  }

  onEnd(job: JobRef, _: number, cutOff: boolean): void {
    const grant = this.#grantOf.get(job);
    this.#grantOf.delete(job);
    if (!grant?.transit || cutOff) return;
    this.#land.push({ id: grant.id, within: 0 });
    this.#sendSoon();
  }

  onHold(milliseconds: number): void {
    this.#holdUntil = Math.max(this.#holdUntil, this.#queue.clock.now() + milliseconds);
    this.#sendSoon();
  }

  onNoDemand(): void {
    this.#need = undefined;
    if (this.#stopWatching) this.#sendSoon();
    this.#unwatch();
  }

  /** Whether tasks start without grants, because the store is down. */
  get #isLocal(): boolean {
    return this.#failures > 0 && this.#queue.options.onStoreError !== 'wait';
  }

  /** After a microtask, so that one exchange carries all that a change has led to. */
  #sendSoon(): void {
    this.#isDue = true;
    Promise.resolve().then(() => {
      if (this.#isDue && !this.#exchange) this.#send();
    });
  }

  async #send(): Promise<void> {
    const sentAt = this.#queue.clock.now();
    this.#asked++;
    const id = withLane(`${this.#client}-${this.#asked}`, this.#need?.lane);
    const need = this.#need && !this.#isLocal ? { ...this.#need, id } : undefined;
    const holdUntil = this.#holdUntil;
    const request = this.#takeRequest(need, Math.max(0, holdUntil - sentAt));
    const exchange = { sentAt, need };
    this.#exchange = exchange;
    this.#isDue = false;
    try {
      const answer = await (this.#laneStates
        ? exchangeWithLanes(this.#backend, this.#name, request, this.#laneStates)
        : this.#backend.exchange(this.#name, request));
      if (holdUntil === this.#holdUntil) this.#holdUntil = -Infinity;
      if (this.#exchange === exchange) this.#receive(exchange, answer);
      else if (answer.granted) this.#giveBack(id);
    } catch (error) {
      if (this.#exchange === exchange) this.#fail(error);
    }
    this.#queue.limits.wake();
    if (this.#grant) this.#giveBack(this.#grant.id);
    if (this.#isDue) this.#sendSoon();
  }

  /** Empties the lists of what there is to tell into a request. */
  #takeRequest(need: Grant | undefined, hold: number): StoreRequest {
    const { cost = 0, reservedShare = 0 } = need ?? {};
    const open = (limit: RateLimit): RateLimit =>
      withoutReserve(limit, reservedShare, countsRequests(limit) ? 1 : cost);
    return {
      client: this.#client,
      limits: this.#queue.limits.rateLimits.map(open),
      land: this.#land.splice(0),
      release: this.#release.splice(0),
      ...(this.#corrections.length > 0 && { corrections: this.#corrections.splice(0) }),
      hold,
      ask: need && {
        id: need.id,
        cost,
        lifetime: this.#lease + need.transit,
        ...(reservedShare > 0 && { isBackground: true }),
      },
    };
  }

  #receive({ sentAt, need }: Exchange, answer: LaneAnswer): void {
    const { granted, wait, heldFor, isLaneSpent } = answer;
    const { clock, limits } = this.#queue;
    const now = clock.now();
    this.#exchange = undefined;
    this.#wasSlow = false;
    this.#failures = 0;
    this.#askAt = asksTheSame(need, this.#need) && !isLaneSpent ? now + wait : now;
    if (heldFor > 0) limits.holdLocally(heldFor);
    if (isLaneSpent) this.#queue.holdLane(need!.lane!, wait);
    const waitAfterLoss = this.#lossDetector.check(answer, sentAt, limits.rateLimits);
    if (waitAfterLoss) limits.holdFor(waitAfterLoss);
    if (need && !granted) {
      this.#stopWatching ??= this.#backend.watch?.(this.#client, () => this.#sendSoon()) ?? noop;
      return;
    }
    this.#unwatch();
    this.#need = undefined;
    if (!need || now - sentAt <= this.#lease) {
      this.#grant = need;
    } else {
      this.#lease = Math.min(2 * this.#lease, STORE_TIMEOUT_MS);
      this.#giveBack(need.id);
    }
  }

  #giveBack(id: string): void {
    this.#grant = undefined;
    this.#release.push(id);
    this.#sendSoon();
  }

  #unwatch(): void {
    this.#stopWatching?.();
    this.#stopWatching = undefined;
  }

  /** One late answer may only mean that this process was asleep. */
  #giveUp(): void {
    this.#exchange = undefined;
    if (this.#wasSlow)
      this.#fail(
        new TimeoutError(`ngx-xqueue: no answer from the store of ${queueLabel(this.#name)}`),
      );
    this.#wasSlow = true;
  }

  #fail(error: unknown): void {
    const { clock } = this.#queue;
    this.#exchange = undefined;
    this.#isDue = false;
    this.#failures++;
    this.#askAt = clock.now() + backoff(this.#failures, 250, 2000);
    this.#unwatch();
    this.#queue.reportStoreError(error);
  }
}

/** Whether a job with this demand may start on the grant. */
function covers(grant: Grant, { cost, transit, reservedShare, lane }: Demand): boolean {
  const isEnough = grant.cost >= cost && grant.transit >= transit;
  return isEnough && grant.reservedShare >= reservedShare && grant.lane === lane;
}

/** Whether the store's answer to one holds for the other. */
function asksTheSame(a: Demand | undefined, b: Demand | undefined): boolean {
  return a?.cost === b?.cost && a?.reservedShare === b?.reservedShare && a?.lane === b?.lane;
}
