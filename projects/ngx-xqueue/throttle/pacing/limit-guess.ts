import { estimate, type Evidence, type Sample } from './estimate';
import { cycleOf, gapOf, type Pace, partOf } from './pace';
import { type Phase, provenPaceOf, UNLIMITED } from './phase';
import type { RampLimit } from './ramp-limit';
import { JITTER, type Stall } from './stall';
import { tryFaster } from './trials';

/** Requests this far apart are not in flight together. */
const LONGEST_SPACING = 100;

/**
 * Requests are spread over this part of a cycle. A window may have them early, and a bucket may not.
 * What only looks like a window may be a bucket, unless the server has named the wait for its end.
 */
const SPREAD = { window: 0.5, namedWindow: 0.1, bucket: 0.95 };

/** Past a guess, the spacing halves with each further count of requests, or each ten if it is small. */
const LEAST_HASTE_COUNT = 10;

/** A guess that is passed this many times over was no limit, but an outage or someone else's burst. */
const MOST_HASTE = 100;

/** A trial lasts long enough for its refusals to have come back. */
const SHORTEST_TRIAL = 4 * JITTER;

/** A wait of the pace's that is longer than this may be tested by a probe. */
const LONG_WAIT = 1000;

/**
 * The time between probes, which doubles while they find nothing. Each costs a refusal. A server that
 * names its waits has cost few so far, so there the time grows only to so many times the first.
 */
const PROBE_GAP = { least: 20_000, most: 1_200_000, announced: 2 };

/** How long the first tries of a stall may be apart: with no pace, and in gaps with one. */
const FIRST_WAIT = { unknown: 1000, gaps: 4 };

/** Fewer accepted requests than this say nothing of when a window began. */
const LEAST_RUN = 3;

/** A first request that is older than the longest usual window began no window that is still open. */
const LONGEST_WINDOW = 60_000;

/** What is believed of one limit of a server, from one phase to the next. */
export class LimitGuess {
  #phase: Phase = UNLIMITED;
  /** When the phase began, and how many requests have been accepted in it. */
  #since = -Infinity;
  #accepted = 0;
  /** Only requests that were sent from this time on tell of the next stall. */
  #runStart = -Infinity;
  /** Whether the last stall was one for which the server named more than its shortest wait. */
  #wasWaitNamed = false;
  #probeGap = 0;
  #probeAt = Infinity;
  readonly #ramp: RampLimit;

  /** The ramp knows how long answers take, and how many requests are in flight. */
  constructor(ramp: RampLimit) {
    this.#ramp = ramp;
  }

  get pace(): Pace | undefined {
    return this.#phase.kind === 'unlimited' ? undefined : this.#phase.pace;
  }

  /** The last pace that has held, once two stalls have shown one. */
  get provenPace(): Pace | undefined {
    return this.#phase.kind === 'measuring' ? undefined : provenPaceOf(this.#phase);
  }

  /** The time in which that repeats. */
  get provenCycle(): number | undefined {
    const pace = this.provenPace;
    return pace && cycleOf(pace, this.#ramp.latency);
  }

  /** The time between two requests that keeps few in flight, in case the pace proves too fast. */
  get spacing(): number {
    const phase = this.#phase;
    if (phase.kind === 'unlimited') return 0;
    const asWindow = this.#wasWaitNamed ? SPREAD.namedWindow : SPREAD.window;
    const spread = phase.shape !== 'window' && phase.pace.rest ? SPREAD.bucket : asWindow;
    return Math.min(gapOf(phase.pace, this.#ramp.latency) * spread, LONGEST_SPACING) / this.#haste;
  }

  /** As `Limit.readyAt`, for a request that has to leave `freeShare` of the pace to others. */
  readyAt(samples: readonly Sample[], now: number, freeShare: number): number {
    const phase = this.#phase;
    if (phase.kind !== 'steady' && phase.kind !== 'trying') return -Infinity;
    // A faster pace is tried in full. Else the trials would climb until no share was left free.
    const isShared = freeShare > 0 && phase.kind === 'steady';
    const pace = isShared ? partOf(phase.pace, 1 - freeShare, this.#ramp.latency) : phase.pace;
    const free = pace.count - this.#ramp.inFlight(now);
    if (free <= 0) return this.#ramp.readyAt(now, pace.count);
    return (samples.at(-free)?.endedAt ?? -Infinity) + pace.rest;
  }

  /** The last of `samples` has just been accepted, while the pace was keeping requests waiting. */
  onAccepted(samples: readonly Sample[], isProbeWorthwhile: boolean): void {
    const phase = this.#phase;
    const now = samples.at(-1)!.endedAt;
    this.#accepted++;
    if (this.#haste > MOST_HASTE) return this.#enter(UNLIMITED, now);
    if (phase.kind !== 'steady' && phase.kind !== 'trying') return;
    const isProbeDue = isProbeWorthwhile && now >= this.#probeAt && !this.#ramp.inFlight(now);
    if (phase.kind === 'steady' && isProbeDue && this.readyAt(samples, now, 0) > now + LONG_WAIT) {
      const { pace, shape } = phase;
      const before = { ...phase, patience: phase.patience - this.#accepted };
      this.#enter({ kind: 'probing', pace, shape, before }, now);
      this.#accepted = pace.count;
      this.#runStart = Math.min(...samples.slice(-pace.count).map(({ sentAt }) => sentAt));
    } else if (this.#accepted >= phase.patience && now >= this.#since + SHORTEST_TRIAL) {
      this.#enter(tryFaster(phase, this.#ramp.latency), now);
    }
  }

  /** The wait before the next try of a stall, for a server that names none. */
  waitIn(stall: Stall, samples: readonly Sample[]): number {
    const run = this.#runOf(samples);
    const wait = this.#waitForWindow(stall, run);
    // With next to nothing accepted, others are spending the limit, and its window shows no start.
    const isContested = run.length < LEAST_RUN && stall.tries > 1;
    return isContested ? Math.min(wait, stall.waitAtRandom()) : wait;
  }

  /** A stall that was this limit's has ended. */
  onResumed(evidence: Evidence): void {
    const { resumedAt, samples } = evidence;
    const before = this.#phase;
    this.#enter(estimate(before, { ...evidence, samples: this.#runOf(samples) }), resumedAt);
    this.#runStart = resumedAt;
    this.#wasWaitNamed = evidence.stall.refusedUntil > evidence.stall.triedAt;
    if (!this.pace) this.#ramp.widenTo(evidence.stall.inFlight);
    if (before.kind === 'trying') return;
    const firstGap = Math.max(PROBE_GAP.least, this.provenCycle ?? 0);
    this.#probeGap = Math.min(
      before.kind === 'probing' ? 2 * this.#probeGap : firstGap,
      evidence.stall.wasAnnounced ? PROBE_GAP.announced * firstGap : PROBE_GAP.most,
    );
    this.#probeAt = resumedAt + this.#probeGap;
  }

  /** What was sent before this time tells nothing of the next stall. */
  restartRun(time: number): void {
    this.#runStart = time;
  }

  /** By how much requests are hurried, for having gone past the count. */
  get #haste(): number {
    const phase = this.#phase;
    if (phase.kind !== 'measuring' && phase.kind !== 'probing') return 1;
    const { count } = phase.pace;
    return 2 ** (Math.max(0, this.#accepted - count) / Math.max(count, LEAST_HASTE_COUNT));
  }

  #waitForWindow(stall: Stall, run: readonly Sample[]): number {
    const phase = this.#phase;
    const pace = provenPaceOf(phase);
    if (!pace) return stall.waitForWindow(firstWindowStart(run, stall), FIRST_WAIT.unknown);
    const first = phase.kind === 'probing' ? run[0] : (run.at(-pace.count) ?? run[0]);
    const startedAt = first?.sentAt ?? stall.since;
    const gap = gapOf(pace, this.#ramp.latency);
    if (stall.tries === 1) {
      const cycleEnd = startedAt + cycleOf(pace, this.#ramp.latency);
      // A guess that fails so early says nothing of when its cycle ends.
      const isFarOff = phase.kind === 'measuring' && run.length < pace.count / 2;
      const wait = Math.min(
        cycleEnd + JITTER - stall.triedAt,
        isFarOff ? phase.stallTime : Infinity,
      );
      return Math.max(wait, gap, JITTER);
    }
    if (phase.kind === 'measuring') return stall.waitForWindow(startedAt, FIRST_WAIT.unknown);
    return Math.max(gap, stall.waitForWindow(startedAt, FIRST_WAIT.gaps * gap));
  }

  #enter(phase: Phase, now: number): void {
    this.#phase = phase;
    this.#since = now;
    this.#accepted = 0;
    if (this.pace) this.#ramp.widenFor(this.pace.count);
  }

  #runOf(samples: readonly Sample[]): Sample[] {
    return samples.filter(({ sentAt }) => sentAt >= this.#runStart);
  }
}

/** After a cold start, the first request has reached the server long after it was sent. */
function firstWindowStart(run: readonly Sample[], stall: Stall): number {
  const first = run.find(({ sentAt }) => sentAt >= stall.since - LONGEST_WINDOW);
  return first ? Math.max(first.sentAt, first.endedAt - JITTER) : stall.since;
}
