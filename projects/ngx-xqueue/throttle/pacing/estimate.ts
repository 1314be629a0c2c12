import { ROUNDING } from '../headers/rounding';
import { cycleOf, gapOf, type Pace, paceOf } from './pace';
import { type Measuring, type Phase, provenPaceOf, type Steady, type Trying } from './phase';
import { JITTER, type Stall } from './stall';
import { FIRST_STEP, settle } from './trials';

/** One request that was accepted. */
export interface Sample {
  readonly sentAt: number;
  readonly endedAt: number;
}

/** A stall that has ended, and what came before it. */
export interface Evidence {
  /** What was accepted since the stall before, in a time in which requests were waiting throughout. */
  readonly samples: readonly Sample[];
  readonly stall: Stall;
  /** When the request was sent that ended the stall. */
  readonly resumedAt: number;
  /** The usual time of an answer. */
  readonly latency: number;
  /** Whether nothing has ruled out that the limit is a cap on concurrency. */
  readonly mayBeCap: boolean;
}

/** What the samples come to. */
interface Reading extends Evidence {
  readonly count: number;
  /** The mean time for each, the stall included. */
  readonly gap: number;
  /** From the first of them until the stall. */
  readonly sendingTime: number;
  /** How many the server was serving as it refused, if that looks like a cap. Else 0. */
  readonly cap: number;
}

/** With more tries than this, a stall was far longer than the pace expects, and the pace is wrong. */
const MOST_TRIES = { usual: 2, deep: 4 };

/** Refusals of no more than this share of the requests in flight are bad luck. */
const STRAY_SHARE = 1 / 6;

/** Two counts that differ by no more than this share are the same. */
const SAME_COUNT = 0.1;

/** So many fewer than at the first stall show a bucket that was full then. */
const DEEP_SHORTFALL = 4;

/** The likeliest length of a window, which needs no further proof. */
const MINUTE = 60_000;

/** Up to this many requests and a wait of one second fit a fast bucket as well as a window. */
const FEW = 5;

/** How many requests go by before a trial: near the limit, and under a cap, where one costs little. */
const PATIENCE = { nearLimit: 300, cap: 30 };

/** By how much one stall may lengthen the gap. A short one measures too little to go by alone. */
const SLOWDOWN = { least: 1.1, most: 1.3, bucket: 1.4, deep: 3 };

/** A deep bucket's measured gap gets a margin. Over plenty of requests, one close to the old is right. */
const DEEP = { margin: 1.03, plenty: 10, closeEnough: 1.2 };

/** What is believed of a limit once a stall has ended. */
export function estimate(phase: Phase, evidence: Evidence): Phase {
  const reading = read(phase, evidence);
  const { count, cap, stall } = reading;
  if (!count) return phase.kind === 'probing' ? phase.before : phase;
  switch (phase.kind) {
    case 'unlimited':
      if (isStray(reading)) return phase;
      return cap ? capOf(cap, 0) : guess(reading);
    case 'probing':
      return count > phase.pace.count * (1 + SAME_COUNT) ? guess(reading) : phase.before;
    case 'measuring':
      if (stall.tries > MOST_TRIES.usual) return guess(reading);
      return cap ? capOf(cap, 0) : measure(phase, reading);
    default:
      return correct(phase, reading);
  }
}

function read(phase: Phase, evidence: Evidence): Reading {
  const { samples, stall, resumedAt, latency, mayBeCap } = evidence;
  const pace = provenPaceOf(phase);
  const cycle = pace ? cycleOf(pace, latency) : 0;
  const isDeep = phase.kind !== 'unlimited' && phase.shape === 'deep';
  const startedAt = Math.min(...samples.map(({ sentAt }) => sentAt));
  const sendingTime = stall.since - startedAt;
  // A longer wait than the pace expects may be only the rounding of `Retry-After`.
  const isAsExpected =
    pace &&
    !isDeep &&
    stall.tries === 1 &&
    stall.refusedUntil <= Math.max(stall.since, startedAt + cycle);
  const time = Math.min(
    resumedAt - startedAt,
    isAsExpected ? Math.max(cycle, sendingTime) : Infinity,
  );
  const serving = samples.filter(({ endedAt }) => endedAt > stall.triedAt).length;
  const cap = mayBeCap && serving > stall.inFlight / 2 ? serving : 0;
  return { ...evidence, count: samples.length, gap: time / samples.length, sendingTime, cap };
}

/** A limit that is reached refuses much of what is in flight, or goes on refusing. */
function isStray({ stall, count }: Reading): boolean {
  const isRare = stall.refusals <= STRAY_SHARE * Math.min(count, stall.inFlight + 1);
  return stall.tries === 1 && !stall.wasAnnounced && isRare;
}

/** What was accepted, in the time until the server accepted again. */
function guess({ count, gap, latency, stall, resumedAt }: Reading): Measuring {
  const pace = paceOf(count, gap, latency);
  return { kind: 'measuring', pace, shape: 'window', stallTime: resumedAt - stall.since };
}

/** A window takes as many again. A bucket takes what it held, and what came meanwhile. */
function measure({ pace: guessed }: Measuring, reading: Reading): Steady {
  const { count, gap, sendingTime, stall, latency } = reading;
  const surplus = count - guessed.count;
  const least = Math.min(guessed.count, count);
  if (Math.abs(surplus) > guessed.count * SAME_COUNT) {
    const shape = surplus < -DEEP_SHORTFALL ? 'deep' : 'shallow';
    const refillGap = clamp(sendingTime / surplus, gap, SLOWDOWN.bucket * gap);
    return settle(paceOf(least, refillGap, latency), { shape, setbacks: 0 });
  }
  // `Retry-After` is rounded up to whole seconds, of which windows are made.
  const window = Math.floor((count * gap) / ROUNDING) * ROUNDING;
  const isKnown =
    window === MINUTE || (stall.wasAnnounced && window > (count > FEW ? 0 : ROUNDING));
  const pace = paceOf(least, isKnown ? (window + JITTER) / count : gap, latency);
  return settle(pace, { shape: 'window', setbacks: 0 }, isKnown ? PATIENCE.nearLimit : 0);
}

/** A pace that was kept, or a faster one that was tried, has been refused. */
function correct(phase: Steady | Trying, reading: Reading): Phase {
  const { cap, gap, stall, latency } = reading;
  const pace = provenPaceOf(phase)!;
  const next = { shape: phase.shape, setbacks: phase.setbacks + 1 };
  if (phase.shape === 'deep' && stall.tries <= MOST_TRIES.deep) return remeasure(phase, reading);
  if (phase.kind === 'trying' && stall.tries <= MOST_TRIES.usual) {
    // After a large step, a small one may yet succeed.
    const isNear = phase.step < FIRST_STEP ** 2;
    return settle(pace, next, isNear ? PATIENCE.nearLimit : 0);
  }
  if (cap && !pace.rest) return capOf(clamp(pace.count - 1, 1, cap), next.setbacks);
  if (stall.tries > MOST_TRIES.usual) return guess(reading);
  const oldGap = gapOf(pace, latency);
  const slower = clamp(gap, SLOWDOWN.least * oldGap, SLOWDOWN.most * oldGap);
  return settle(slowedTo(slower, pace, reading), next);
}

/** A deep bucket hides a pace that is too fast for a while, but is empty at each stall. */
function remeasure(phase: Steady | Trying, reading: Reading): Steady {
  const { count, gap, latency } = reading;
  const pace: Pace = provenPaceOf(phase)!;
  const oldGap = gapOf(pace, latency);
  const newGap = clamp(gap * DEEP.margin, gapOf(phase.pace, latency), SLOWDOWN.deep * oldGap);
  const isNear = count > DEEP.plenty && gap < DEEP.closeEnough * oldGap;
  const next = { shape: phase.shape, setbacks: phase.setbacks + 1 };
  return settle(slowedTo(newGap, pace, reading), next, isNear ? PATIENCE.nearLimit : 0);
}

/** The pace with this gap. It lowers the count before it rests longer than the server was seen to need. */
function slowedTo(gap: number, old: Pace, reading: Reading): Pace {
  const { latency } = reading;
  const longestCycle = Math.max(cycleOf(old, latency), reading.count * reading.gap);
  return paceOf(clamp(Math.round(longestCycle / gap), 1, old.count), gap, latency);
}

function capOf(count: number, setbacks: number): Steady {
  return settle({ count, rest: 0 }, { shape: 'window', setbacks }, PATIENCE.cap);
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
