import type { Endpoint, Flight, Traffic } from '../feedback/endpoint';
import { FIRST_WIDTH } from '../waiting/batches';
import { Learner } from './learner';
import type { Pace } from './pace';
import { PipeLimit } from './pipe-limit';
import { RampLimit } from './ramp-limit';
import { LARGEST_COUNT } from './trials';

/** With nothing waiting, a gap of this many milliseconds is a pause of the app's. */
const PAUSE = 250;

/** After a pause this long the work is done, and what was learned from it is dropped. */
const END_OF_WORK = 2000;

/** An endpoint that is being learned alone, since no other has been refused. */
interface Subject {
  readonly endpoint: Endpoint;
  /** For the other endpoints, which its limit may yet prove to cover. */
  readonly othersRamp: RampLimit;
  readonly samples: Flight[];
}

/** How fast requests go to one server, where it does not say. Without `adapt`, only after a refusal. */
export class Pacing {
  /** Whether the server's limit has refused the present work. */
  wasRefused = false;
  readonly #traffic: Traffic;
  readonly #ramp = new RampLimit();
  #pipe: PipeLimit | undefined;
  #learner: Learner | undefined;
  #subject: Subject | undefined;
  /** What was accepted during this work, in the order of the answers. */
  #allSamples: Flight[] = [];
  /** When a request last came, went or ended. */
  #activeAt = -Infinity;
  /** From when a new learner counts: the end of the last pause, or the last unpaced refusal. */
  #countsFrom = -Infinity;
  /** When a request last came. */
  #cameAt = -Infinity;

  constructor(traffic: Traffic) {
    this.#traffic = traffic;
  }

  get isAdaptive(): boolean {
    return !!this.#pipe;
  }

  /** Whether refusals have shown a limit that covers more than one endpoint. */
  get isServerWide(): boolean {
    return !!this.#learner && !this.#subject;
  }

  /** What has been learned, and the usual time of an answer. */
  get learned(): { paces: Pace[]; keptPaces: Pace[]; latency: number } {
    const { paces = [], keptPaces = [] } = this.#learner ?? {};
    return { paces, keptPaces, latency: this.#ramp.latency };
  }

  /** Whether what is learned applies to this endpoint. */
  covers(endpoint: Endpoint): boolean {
    return !this.#subject || this.#subject.endpoint === endpoint;
  }

  /** From now on it learns. Unless a limit `isConfigured`, it also starts with care. */
  adapt(isConfigured: boolean): void {
    if (this.#pipe) return;
    this.#pipe = new PipeLimit();
    this.#ramp.countsAlways = true;
    if (!isConfigured) this.#ramp.narrowTo(FIRST_WIDTH);
  }

  /** Until when the learned pace has no room, for a request that has to leave `freeShare` of it. */
  pausedUntil(endpoint: Endpoint, now: number, freeShare: number): number {
    if (!this.#learner || !this.covers(endpoint)) return -Infinity;
    return this.#learner.readyAt(this.#samples, now, freeShare);
  }

  /** When few enough are in flight. A quota that `isKnown` makes care needless, but not a long line. */
  turnAt(endpoint: Endpoint, now: number, isKnown: boolean): number {
    const careful = isKnown ? -Infinity : this.#rampOf(endpoint).readyAt(now);
    return Math.max(careful, this.#pipe?.readyAt(this.#traffic) ?? -Infinity);
  }

  /** The app made a request at this time, which may be before the throttle was loaded. */
  onMade(endpoint: Endpoint, now: number): void {
    if (!this.isAdaptive) return;
    const idle = (this.#subject?.endpoint.traffic ?? this.#traffic).waiting
      ? 0
      : now - this.#activeAt;
    if (idle > END_OF_WORK) this.forget();
    if (!this.covers(endpoint)) return;
    this.#activeAt = Math.max(this.#activeAt, now);
    this.#cameAt = now;
    if (idle <= PAUSE) return;
    this.#countsFrom = now;
    this.#learner?.onPause(now);
  }

  onSent(flight: Flight): void {
    this.#rampOf(flight.endpoint).onSent(flight);
    if (!this.covers(flight.endpoint)) return;
    this.#activeAt = flight.sentAt;
    this.#learner?.onSent(flight.sentAt);
  }

  onEnded(flight: Flight): void {
    this.#ramp.onEnded(flight);
    this.#subject?.othersRamp.onEnded(flight);
    if (this.covers(flight.endpoint)) this.#activeAt = flight.endedAt;
  }

  /** It `isNews` if it was sent after the last refusal. */
  onAccepted(flight: Flight, isNews: boolean): void {
    const ramp = this.#rampOf(flight.endpoint);
    // The request itself has yet to leave.
    const hasBacklog = this.#traffic.waiting > 1;
    if (!this.#pipe) return isNews ? ramp.recover(hasBacklog) : undefined;
    this.#pipe.onAccepted(flight);
    ramp.onAccepted(flight);
    if (isNews && ramp === this.#ramp) this.#learner?.onGotThrough(flight, this.#samples);
    this.onCounted(flight);
    if (isNews) ramp.explore(flight, hasBacklog);
  }

  /** An accepted request has taken its part of the pace, whether it kept to it or not. */
  onCounted(flight: Flight): void {
    if (!this.isAdaptive) return;
    remember(this.#allSamples, flight);
    if (!this.#learner || !this.covers(flight.endpoint)) return;
    if (this.#subject) remember(this.#subject.samples, flight);
    if (this.#learner.isOutworn(flight.endedAt)) return this.forget();
    // A loop that makes each request on an answer shows nothing of how much is left.
    const isGrowing = flight.endedAt - this.#cameAt < END_OF_WORK;
    this.#learner.onAccepted(this.#samples, isGrowing ? Infinity : this.#traffic.waiting - 1);
  }

  /** Any refusal that no quota explains. That of a second endpoint makes the limit the server's. */
  noteRefused(endpoint: Endpoint): void {
    if (!this.isAdaptive) return;
    if (this.#learner) {
      if (!this.covers(endpoint)) this.#subject = undefined;
      this.#learner.countRefusal();
      return;
    }
    const othersWait = this.#traffic.waiting > endpoint.traffic.waiting;
    const othersRamp = new RampLimit();
    othersRamp.narrowTo(othersWait ? 1 : FIRST_WIDTH);
    const samples = this.#allSamples.filter((sample) => sample.endpoint === endpoint);
    this.#subject = { endpoint, othersRamp, samples };
    this.#learner = new Learner(this.#ramp);
    this.#learner.onPause(this.#countsFrom);
  }

  /** A foreground request was refused. A count that ran on past that would span two windows. */
  onUnpacedRefused({ endedAt }: Flight): void {
    if (!this.#learner) this.#countsFrom = endedAt;
  }

  /** A refusal may be its request's own trouble. None goes in its place until answers show that. */
  onDoubt({ endpoint, endedAt }: Flight): void {
    const ramp = this.#rampOf(endpoint);
    if (this.isAdaptive && this.#traffic.waiting > 1) ramp.narrowTo(ramp.inFlight(endedAt));
  }

  /** The first refusal of a burst. Gives the wait before the next try, or 0 if it has no view. */
  onStalled(flight: Flight, retryAfter: number, isQuotaSpent: boolean): number {
    this.wasRefused = true;
    this.#rampOf(flight.endpoint).narrowTo(1);
    if (isQuotaSpent) return 0;
    return this.#learner?.onRefused(flight, retryAfter, this.#samples) ?? 0;
  }

  /** Drops what refusals have taught. */
  unlearn(): void {
    this.#learner = undefined;
    this.#subject = undefined;
  }

  /** Drops all that was learned from the work so far. */
  forget(): void {
    this.wasRefused = false;
    this.unlearn();
    this.#allSamples = [];
    if (this.isAdaptive) this.#ramp.widenTo(FIRST_WIDTH);
  }

  /** Those that the learner goes by. */
  get #samples(): Flight[] {
    return this.#subject?.samples ?? this.#allSamples;
  }

  #rampOf(endpoint: Endpoint): RampLimit {
    return this.covers(endpoint) ? this.#ramp : this.#subject!.othersRamp;
  }
}

function remember(samples: Flight[], sample: Flight): void {
  samples.push(sample);
  if (samples.length > 2 * LARGEST_COUNT) samples.splice(0, LARGEST_COUNT);
}
