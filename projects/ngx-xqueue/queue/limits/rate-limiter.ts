import { Ranked, RankedList } from '../../util/ranked-list';
import type { JobRef } from '../port/job-ref';
import type { Demand, Limit } from '../port/limit';
import { Meter } from './meter';
import type { RateLimit } from './rate-limit';
import { capacityOf, countsRequests, type Spending } from './usage';

/** One start. Until it has reached the server it is in flight, and its `order` is by when it has. */
class Start extends Ranked<Start> {
  /** Both are set once it has landed, the second if a limit counts requests. */
  costSpending: Spending | undefined;
  requestSpending: Spending | undefined;
  /** No answer will end its flight early. */
  isCutOff = false;

  constructor(
    public cost: number,
    readonly at: number,
  ) {
    super();
  }
}

/** Sliding windows and buckets. A job's cost is held while it is in transit, and spent after. */
export class RateLimiter implements Limit {
  readonly reason = 'rateLimit';
  limits: readonly RateLimit[] = [];
  capacity = Infinity;
  readonly #cost = new Meter();
  #requests: Meter | undefined;
  readonly #flights = new RankedList<Start>();
  readonly #startOf = new Map<JobRef, Start>();
  #costInFlight = 0;
  #lastLandsAt = -Infinity;
  /** A moving average of the time in flight. */
  #usualFlight: number | undefined;

  constructor(limits: readonly RateLimit[]) {
    this.setLimits(limits, -Infinity);
  }

  /** How long a start counts against the limits, at most. */
  get span(): number {
    return Math.max(this.#cost.longestSpan, this.#requests?.longestSpan ?? 0);
  }

  /** When nothing that has started counts any more. */
  get countsUntil(): number {
    return Math.max(this.#lastLandsAt + this.span, ...this.#cost.usage.fullAt.flat());
  }

  /** Replaces the limits, and counts against them what was spent under the old ones. */
  setLimits(limits: readonly RateLimit[], now: number): void {
    this.#landDue(now);
    const onRequests = limits.filter(countsRequests);
    const onCost = limits.filter((limit) => !countsRequests(limit));
    if (onRequests.length && !this.#requests) {
      this.#requests = new Meter();
      this.#requests.usage.log = this.#cost.usage.log.map(({ at }, i) => ({ at, total: i + 1 }));
    }
    this.#requests?.setLimits(onRequests, now);
    this.#cost.setLimits(onCost, now);
    this.limits = limits;
    this.capacity = capacityOf(onCost);
  }

  readyAt({ cost, reservedShare }: Demand, now: number): number {
    this.#landDue(now);
    const time = Math.max(
      this.#cost.fitsAt(cost, this.#costInFlight, reservedShare),
      this.#requests?.fitsAt(1, this.#flights.size, reservedShare) ?? -Infinity,
    );
    return Math.min(time, this.#flights.peek()?.order ?? Infinity);
  }

  onStart(job: JobRef, { cost, transit }: Demand, now: number): void {
    const start = new Start(cost, now);
    start.order = now + transit;
    this.#startOf.set(job, start);
    this.#flights.add(start);
    this.#costInFlight += cost;
    this.#lastLandsAt = Math.max(this.#lastLandsAt, start.order);
    this.#landDue(now);
  }

  onActualCost(job: JobRef, difference: number, now: number): void {
    this.#landDue(now);
    const start = this.#startOf.get(job);
    if (start && !start.costSpending) {
      start.cost += difference;
      this.#costInFlight += difference;
    } else if (difference > 0) {
      this.#cost.spend(difference, now);
      this.#lastLandsAt = Math.max(this.#lastLandsAt, now);
    } else if (start) {
      this.#cost.giveBack(start.costSpending!, -difference);
    }
  }

  onRefund(job: JobRef): void {
    const start = this.#startOf.get(job);
    this.#startOf.delete(job);
    if (!start) return;
    if (start.costSpending) this.#cost.giveBack(start.costSpending, start.cost);
    else this.#leaveFlight(start);
    if (start.requestSpending) this.#requests!.giveBack(start.requestSpending, 1);
  }

  onEnd(job: JobRef, now: number, cutOff: boolean): void {
    this.#landDue(now);
    const start = this.#startOf.get(job);
    this.#startOf.delete(job);
    if (!start || start.costSpending) return;
    if (cutOff) start.isCutOff = true;
    else this.#land(start, now);
  }

  /**
   * Gives, call by call, when each further job would start if answers took `flight` ms, by default as
   * long as usual. It changes nothing here.
   */
  simulate(
    now: number,
    flight = this.#usualFlight ?? 0,
  ): (demand: Demand, notBefore: number) => number {
    const copy = new RateLimiter(this.limits);
    copy.#cost.usage = structuredClone(this.#cost.usage);
    if (copy.#requests) copy.#requests.usage = structuredClone(this.#requests!.usage);
    const start = (demand: Pick<Demand, 'cost' | 'transit'>, at: number): void =>
      copy.onStart(undefined!, demand as Demand, at);
    for (const { cost, at, order, isCutOff } of this.#flights.items()) {
      const landsAt = isCutOff ? order : Math.min(order, at + flight);
      start({ cost, transit: Math.max(0, landsAt - now) }, now);
    }
    return (demand, notBefore) => {
      let time = notBefore;
      for (let next = copy.readyAt(demand, time); next > time; next = copy.readyAt(demand, time))
        time = next;
      start({ cost: demand.cost, transit: Math.min(demand.transit, flight) }, time);
      return time;
    };
  }

  #landDue(now: number): void {
    for (let next = this.#flights.peek(); next && next.order <= now; next = this.#flights.peek())
      this.#land(next, next.order);
  }

  #land(start: Start, at: number): void {
    this.#leaveFlight(start);
    start.costSpending = this.#cost.spend(start.cost, at);
    start.requestSpending = this.#requests?.spend(1, at);
    if (start.order === start.at) return;
    const flight = at - start.at;
    this.#usualFlight = 0.8 * (this.#usualFlight ?? flight) + 0.2 * flight;
  }

  #leaveFlight(start: Start): void {
    this.#flights.remove(start);
    this.#costInFlight = this.#flights.size ? this.#costInFlight - start.cost : 0;
  }
}
