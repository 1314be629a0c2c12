import type { SaveTrack } from '../../angular/monitoring/monitor';
import type { Author, Owner } from '../../angular/owner/owner';
import type { ZoneLike } from '../../angular/zone';
import type { ActionCall } from './action-call';
import type { Destination } from './destination';
import type { SubmissionOptions, SubmissionOutcome } from './submission';

/** Where a value stands. Times are on the clock, and `turn` counts the events of all lanes. */
export type SaveState =
  | { readonly kind: 'waiting'; readonly turn: number }
  | { readonly kind: 'sending'; readonly since: number; readonly call: ActionCall }
  /** Between two attempts of the option `retry`. */
  | { readonly kind: 'pausing'; readonly until: number }
  | Setback
  /** It has failed for good: nobody sends it again, or it might land after a later value. */
  | { readonly kind: 'lost' }
  /** It is saved, and goes once more after an earlier value that may be for the same record. */
  | { readonly kind: 'provisional' }
  /** It is never sent, and only holds up what is behind it. */
  | { readonly kind: 'reserved' }
  | { readonly kind: 'ended'; readonly how: 'saved' | 'skipped' | 'superseded' | 'canceled' };

/** It has failed, and may be sent again. One that has `halted` its lane holds up what is behind it. */
export interface Setback {
  readonly kind: 'failed' | 'halted';
  readonly turn: number;
  /** When it goes again unasked. Finite if it is autosaved, and has failed for a passing reason. */
  readonly retryAt: number;
  /** Before this time the server wants no request. */
  readonly heldUntil: number;
}

/** How a value's stay in line ends. */
export type Ending =
  | { readonly status: 'saved'; readonly result: unknown }
  | { readonly status: 'failed'; readonly error: unknown }
  | { readonly status: 'superseded' | 'canceled' };

/** A submission, as its values see it. */
export interface Sender {
  readonly owner: Owner;
  readonly destination: Destination<unknown>;
  readonly options: Omit<SubmissionOptions, 'lane'>;
  /** Whether autosave uses it, which means that its action is safe to repeat. */
  readonly isAutosaved: boolean;
  /** Whether its form is gone, so that another may show the same record. */
  readonly hasLeft: boolean;
  /** A value has a new state or `failure`. */
  onChange(save: Save): void;
  /** Called before the lane goes on. */
  onEnding(save: Save, ending: Ending): SubmissionOutcome<unknown>;
}

/** One accepted value, through every time that it is sent. Only `SaveLanes` changes its state. */
export interface Save<T = unknown, R = unknown> {
  readonly sender: Sender;
  readonly value: T;
  readonly author: Author;
  /** The lane that the options name. `undefined` stands for the submission's own. */
  readonly laneName: string | undefined;
  /**
   * Equal for those values of a submission that are known to be versions of one record: the lane
   * if a function gave it, or else the number of records that autosave had left before.
   */
  readonly record: string | number;
  /** Its place among the values of all submissions. */
  readonly order: number;
  readonly zone: ZoneLike | undefined;
  lane: Lane;
  state: SaveState;
  /** The autosave that wants it sent again if it fails. It is called at each change. */
  keeper?: () => void;
  /** The next version of its record. */
  successor?: Save;
  /** The last failure of it, or of a version that it has replaced. */
  failure?: { readonly error: unknown; readonly turn: number };
  /** Its attempts since it came into line, and how often in a row it has then failed. */
  attempts: number;
  failures: number;
  /** Whether its last failure was no passing one, so that another try is a long shot. */
  wasRefused?: boolean;
  /** Its attempt in flight is the last: it was given up, or a later value has gone to the outbox. */
  finality?: 'givenUp' | 'overtaken';
  /** Of its last stay in line. */
  outcome: Promise<SubmissionOutcome<R>>;
  settle?(outcome: SubmissionOutcome<R>): void;
  track?: SaveTrack;
}

/** Values that are sent one at a time. */
export interface Lane {
  readonly key: unknown;
  /** Those that have not ended, by `order`. */
  saves: Save[];
  /** Those of them that are being sent, so that a long lane need not be searched. */
  readonly running: Set<Save>;
  isAdvancing?: boolean;
  cancelTimer?(): void;
}

/** Whether it waits for its turn, or is being sent. */
export function isUnderWay({ state: { kind } }: Save): boolean {
  return kind === 'waiting' || kind === 'sending' || kind === 'pausing';
}

export function isSetback(state: SaveState): state is Setback {
  return state.kind === 'failed' || state.kind === 'halted';
}

/** Whether it is on its way to the server, and needs nobody's help. */
export function willBeSent(save: Save): boolean {
  return isUnderWay(save) || (isSetback(save.state) && save.state.retryAt < Infinity);
}

/** Whether writing it now is sure not to send it as someone else. */
export function isAllowed({ sender, author }: Save): boolean {
  return sender.destination.isDurable || sender.owner.canSendAs(author.id);
}
