import { gapOf, type Pace, paceOf } from './pace';
import { type Shape, type Steady, type Trying, type Unlimited, UNLIMITED } from './phase';

/** By how much a pace is first sped up. A smaller step is not worth a refusal. */
export const FIRST_STEP = 1.15;

/** A step grows by this power while trials succeed, up to doubling. It is warier after a setback. */
const STEP_GROWTH = { bold: 2, wary: 1.5 };
const LARGEST_STEP = 2;

/** How many requests go by before a trial: at least so many, times `PER_SETBACK` for each setback. */
const LEAST_PATIENCE = 4;
const PER_SETBACK = 3;
const MOST_SETBACKS = 3;

/** A trial of a very small count takes a few requests more, to mean something. */
const SHORTEST_TRIAL = { bold: 2, wary: 4 };

/** A count above this is no limit that is worth keeping. */
export const LARGEST_COUNT = 2000;

/** Keeps a pace for one cycle, and for no fewer than `patience` requests. */
export function settle(
  pace: Pace,
  { shape, setbacks }: { shape: Shape; setbacks: number },
  patience = 0,
): Steady {
  const wanted = Math.max(
    patience,
    LEAST_PATIENCE * PER_SETBACK ** Math.min(setbacks, MOST_SETBACKS),
  );
  return {
    kind: 'steady',
    pace,
    shape,
    setbacks,
    patience: Math.max(pace.count, wanted),
  };
}

/** The next trial, once a pace has held for its `patience`. */
export function tryFaster(phase: Steady | Trying, latency: number): Trying | Unlimited {
  const { pace, shape, setbacks } = phase;
  const mood = setbacks ? 'wary' : 'bold';
  const isTrying = phase.kind === 'trying';
  const step = isTrying ? Math.min(LARGEST_STEP, phase.step ** STEP_GROWTH[mood]) : FIRST_STEP;
  const faster = pace.rest
    ? paceOf(pace.count, gapOf(pace, latency) / step, latency)
    : { count: Math.ceil(pace.count * step), rest: 0 };
  if (faster.count > LARGEST_COUNT) return UNLIMITED;
  // What a deep bucket has taken for a while proves nothing.
  const proven = isTrying && shape === 'deep' ? phase.proven : pace;
  const patience = Math.max(faster.count, SHORTEST_TRIAL[mood]);
  return { kind: 'trying', pace: faster, shape, setbacks, patience, proven, step };
}
