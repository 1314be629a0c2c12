import type { JobRef } from '../../queue/port/job-ref';
import type { Demand, Outlook } from '../../queue/port/limit';
import type { Suspect } from '../feedback/blame';
import type { Destination } from '../feedback/destinations';
import type { RateLimitError } from '../rate-limit-error';
import type { Work } from '../waiting/work';
import type { Answer, Call } from './call';
import type { Tries } from './tries';
import type { Write } from './write-order';

// What the throttle and the rules of waiting see of a request, its course and its place.

/**
 * Where a request stands. An answer that has come is `judged`, and is kept from the caller until it
 * is known to be the last, and so is `released`.
 */
export type Stage = 'made' | 'waiting' | 'sent' | 'judged' | 'released' | 'ended';

export interface Refusal {
  readonly status: number;
  readonly at: number;
  /** The wait that the server named, or 0. */
  readonly wait: number;
}

/** Of a `ThrottledRequest`. */
export interface RequestState {
  readonly stage: Stage;
  readonly course: CourseState | undefined;
  readonly job: JobRef | undefined;
  readonly answer: Answer<unknown> | undefined;
  readonly isRepeatable: boolean;
  readonly write: Write | undefined;
  keepLastAnswer(): void;
  onCutOff(): void;
}

/** Of a `Course`. */
export interface CourseState {
  readonly call: Call;
  readonly destination: Destination;
  readonly work: Work;
  readonly tries: Tries;
  readonly madeAt: number;
  readonly expiresAt: number;
  readonly maxHold: number;
  readonly place: PlaceState | undefined;
  readonly refusal: Refusal | undefined;
  readonly suspect: Suspect | undefined;
  readonly hasWaited: boolean;
  readonly isPatient: boolean;
  lineAt: number;
  isHopeless(now: number): boolean;
  failFastError(): RateLimitError | undefined;
  followSplit(now: number): void;
}

/** Of a `Place`. */
export interface PlaceState {
  readonly course: CourseState;
  readonly request: RequestState;
  readyAt(demand: Demand, now: number): number;
  outlook(demand: Demand, now: number, isNext: boolean): Outlook | undefined;
}
