import type { Pace } from './pace';

/** What a limit looks like. A deep bucket holds more than a cycle, and a shallow one less. */
export type Shape = 'window' | 'shallow' | 'deep';

/** No limit is known. */
export interface Unlimited {
  readonly kind: 'unlimited';
}

/** One stall has given a guess. Requests go on past it until the next, which gives the true rate. */
export interface Measuring {
  readonly kind: 'measuring';
  readonly pace: Pace;
  readonly shape: Shape;
  /** How long that stall lasted. */
  readonly stallTime: number;
}

/** The pace is kept, until `patience` more requests have been accepted. */
export interface Steady {
  readonly kind: 'steady';
  readonly pace: Pace;
  readonly shape: Shape;
  /** How often a pace has proved too fast. The next trial then waits longer. */
  readonly setbacks: number;
  readonly patience: number;
}

/** A pace is tried that is `step` times the one before. A refusal brings back `proven`. */
export interface Trying extends Omit<Steady, 'kind'> {
  readonly kind: 'trying';
  readonly proven: Pace;
  readonly step: number;
}

/** Requests go on past a full cycle, to see if the limit has risen. If not, `before` comes back. */
export interface Probing {
  readonly kind: 'probing';
  readonly pace: Pace;
  readonly shape: Shape;
  readonly before: Steady;
}

/** What is believed of one limit. */
export type Phase = Unlimited | Measuring | Steady | Trying | Probing;

export const UNLIMITED: Unlimited = { kind: 'unlimited' };

/** The last pace that has held, or else the guess. */
export function provenPaceOf(phase: Phase): Pace | undefined {
  if (phase.kind === 'unlimited') return undefined;
  return phase.kind === 'trying' ? phase.proven : phase.pace;
}
