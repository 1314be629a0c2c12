import type { Clock } from '../../util/clock';
import type { Deadlines } from '../../util/deadlines';
import { RateLimiter } from '../limits/rate-limiter';
import { ScopedList } from '../ordering/scoped-list';
import type { WaitingList } from '../ordering/waiting-list';
import type { QueueConfiguration } from '../queue-options';
import { demandOf } from '../task/demand';
import { type Job, rankOf, scopeOf } from '../task/job';
import { Lane } from './lane';

/**
 * The waiting list of a queue that has seen a lane or a scope. Only the lanes whose first job may
 * start are ranked, so a busy lane costs nothing. They take turns with the jobs that have no lane.
 */
export class LaneList implements WaitingList {
  size = 0;
  /** How many lanes wait for nothing but their rate limit. */
  rateLimitedLanes = 0;
  /** The turn of the jobs that have no lane. */
  lanelessTurn = 0;
  #lastTurn = 0;
  readonly #options: QueueConfiguration<unknown>;
  readonly #clock: Clock;
  readonly #deadlines: Deadlines;
  readonly #concurrency: number;
  readonly #laneless = new ScopedList(scopeOf);
  readonly #ranked = new ScopedList<Lane<Job>>((lane) => lane.scope);
  readonly #lanes = new Map<string, Lane<Job>>();
  /** Empty lanes whose rate limit still counts something, and until when. Oldest first. */
  readonly #resting = new Map<Lane<Job>, number>();

  constructor(options: QueueConfiguration<unknown>, clock: Clock, deadlines: Deadlines) {
    this.#options = options;
    this.#clock = clock;
    this.#deadlines = deadlines;
    this.#concurrency = options.perLane?.concurrency ?? 1;
  }

  peek(): Job | undefined {
    const job = this.#laneless.peek();
    const lane = this.#ranked.peek();
    if (!job || !lane) return job ?? lane?.first;
    const lead = rankOf(job) - rankOf(lane.first!);
    if (lead) return lead > 0 ? lane.first : job;
    const isLanesTurn =
      lane.priority === job.priority
        ? lane.order < this.lanelessTurn
        : lane.priority > job.priority;
    return isLanesTurn ? lane.first : job;
  }

  items(): Job[] {
    return this.#laneless.items().concat([...this.#lanes.values()].flatMap((lane) => lane.items()));
  }

  add(job: Job): void {
    this.size++;
    if (this.#resting.size) this.#dropRestedLanes();
    const { extras } = job;
    if (extras?.lane === undefined) {
      if (!this.#laneless.size) this.lanelessTurn = this.#nextTurn();
      return this.#laneless.add(job);
    }
    const lane = this.#laneNamed(extras.lane);
    extras.laneState = lane;
    lane.add(job);
    if (lane.first === job) this.#review(lane);
  }

  remove(job: Job): void {
    this.size--;
    const lane = job.extras?.laneState;
    if (!lane) return this.#laneless.remove(job);
    const wasFirst = lane.first === job;
    lane.remove(job);
    if (wasFirst) this.#review(lane);
  }

  setPriority(job: Job, priority: number): void {
    const lane = job.extras?.laneState;
    if (!lane) this.#laneless.remove(job);
    job.priority = priority;
    if (lane) this.#review(lane);
    else this.#laneless.add(job);
  }

  closeScope(job: Job): void {
    const lane = job.extras?.laneState;
    if (lane) this.#ranked.closeScope(lane);
    else this.#laneless.closeScope(job);
  }

  reopenScopes(): void {
    this.#ranked.reopenScopes();
    this.#laneless.reopenScopes();
  }

  isScopeClosed(job: Job): boolean {
    const lane = job.extras?.laneState;
    return lane
      ? lane.isRanked && this.#ranked.isScopeClosed(lane)
      : this.#laneless.isScopeClosed(job);
  }

  /** The job is about to be removed in order to start, which uses up its lane's turn. */
  takeTurn(job: Job): void {
    const lane = job.extras?.laneState;
    if (lane) {
      lane.busy++;
      lane.rateLimiter?.onStart(job, demandOf(job, this.#options), this.#clock.now());
      this.#unrank(lane);
      lane.order = 0;
    } else if (this.#ranked.peek()?.priority === job.priority) {
      this.lanelessTurn = this.#nextTurn();
    }
  }

  /** Takes one of the lane's slots, or with -1 frees one. */
  occupy(lane: Lane<Job>, slots: 1 | -1): void {
    lane.busy += slots;
    this.#review(lane);
  }

  holdFor(name: string, milliseconds: number): void {
    const lane = this.#lanes.get(name);
    if (!lane?.first) return;
    lane.heldUntil = this.#clock.now() + milliseconds;
    this.#review(lane);
  }

  #laneNamed(name: string): Lane<Job> {
    let lane = this.#lanes.get(name);
    if (!lane) {
      const rateLimit = this.#options.perLane?.rateLimit;
      lane = new Lane(name, rateLimit && new RateLimiter([rateLimit].flat()));
      this.#lanes.set(name, lane);
    }
    if (lane.rateLimiter) this.#resting.delete(lane);
    return lane;
  }

  /** Ranks the lane if its first job may start. It keeps its turn until it has used it. */
  #review(lane: Lane<Job>): void {
    const { first } = lane;
    this.#unrank(lane);
    if (!first) lane.order = 0;
    if (!first && !lane.busy) return this.#retire(lane);
    if (!first || lane.busy >= this.#concurrency) return;
    if (lane.rateLimiter && this.#waitForRateLimit(lane)) return;
    lane.order ||= this.#nextTurn();
    lane.priority = first.priority;
    lane.scope = scopeOf(first);
    lane.isRanked = true;
    this.#ranked.add(lane);
  }

  #unrank(lane: Lane<Job>): void {
    if (lane.isRanked) this.#ranked.remove(lane);
    lane.isRanked = false;
    if (!lane.deadline) return;
    this.#deadlines.remove(lane.deadline);
    lane.deadline = undefined;
    this.rateLimitedLanes--;
  }

  /** Has the lane reviewed once its first job fits. Returns `false` if it fits now. */
  #waitForRateLimit(lane: Lane<Job>): boolean {
    const now = this.#clock.now();
    const demand = { ...demandOf(lane.first!, this.#options), reservedShare: 0 };
    const readyAt = Math.max(lane.rateLimiter!.readyAt(demand, now), lane.heldUntil ?? now);
    if (readyAt <= now) return false;
    lane.deadline = this.#deadlines.add(readyAt, () => this.#review(lane));
    this.rateLimitedLanes++;
    return true;
  }

  /** A timer to drop a resting lane would keep Node alive, so later jobs do it. */
  #retire(lane: Lane<Job>): void {
    if (!lane.rateLimiter) return void this.#lanes.delete(lane.name);
    this.#resting.set(lane, lane.rateLimiter.countsUntil);
    this.#dropRestedLanes();
  }

  #dropRestedLanes(): void {
    const now = this.#clock.now();
    for (const [lane, until] of this.#resting) {
      if (until > now) return;
      this.#resting.delete(lane);
      this.#lanes.delete(lane.name);
    }
  }

  #nextTurn(): number {
    this.#lastTurn++;
    return this.#lastTurn;
  }
}
