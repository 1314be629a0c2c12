import type { SubmissionOutcome } from './submission';

/** Where a submitted value stands. One that `halted` its lane awaits `retry()` or `skip()`. */
export type TicketState =
  'waiting' | 'sending' | 'halted' | 'saved' | 'failed' | 'skipped' | 'superseded' | 'canceled';

/** Follows one value that a submission has accepted, through every time that it is sent. */
export interface Ticket<T = unknown, R = unknown> {
  readonly issuer: TicketIssuer<T, R>;
  readonly value: T;
  /** The lane that the options name. `undefined` stands for the submission's own. */
  readonly lane: string | undefined;
  /**
   * Equal for those values of a submission that are known to be versions of one record: the lane
   * if a function gave it, or else the number of records that autosave had left before.
   */
  readonly record: string | number;
  /** When it was accepted, in the steps of `nextSequence`. */
  readonly acceptedAt: number;
  state: TicketState;
  error: unknown;
  /** Whether the submission has since accepted a newer version of the record. */
  isReplaced: boolean;
  /** Called each time that the value stops waiting or being sent, and when its halt ends. */
  onEnd?: () => void;
}

/** What autosave needs of the submission that issued a ticket. */
export interface TicketIssuer<T, R> {
  /** In the steps of `nextSequence`. */
  readonly createdAt: number;
  /** Sends a value again that has failed, halted its lane or been canceled. */
  resend(ticket: Ticket<T, R>): Promise<SubmissionOutcome<R>>;
  /** Says that the next values belong to another record, where no `lane` function tells. */
  leaveRecord(): void;
  /** The `record` that a ticket for `value` would have. `undefined` if `lane` fails on it. */
  recordOf(value: T): Ticket['record'] | undefined;
}

const tickets = new WeakMap<object, unknown>();
let sequence = 0;

/** A number that is higher at each call, to tell which of two things happened first. */
export function nextSequence(): number {
  sequence++;
  return sequence;
}

/** Lets `ticketOf` find `ticket` from the promise that `submit` returns. */
export function attachTicket<T, R>(outcome: Promise<unknown>, ticket: Ticket<T, R>): void {
  tickets.set(outcome, ticket);
}

/** The ticket behind a promise from `submit`. There is none if the value was not accepted. */
export function ticketOf<T, R>(outcome: Promise<SubmissionOutcome<R>>): Ticket<T, R> | undefined {
  return tickets.get(outcome) as Ticket<T, R> | undefined;
}

/** Whether the value waits for its turn or is in flight. */
export function isUnderWay({ state }: Pick<Ticket, 'state'>): boolean {
  return state === 'waiting' || state === 'sending';
}

/** Whether a `lane` function has told the value's record from the others. */
export function hasLaneOfItsOwn({ record }: Pick<Ticket, 'record'>): boolean {
  return typeof record === 'string';
}

/** Whether submitting `value` now would replace the ticket's value. */
export function isVersionOf<T, R>(ticket: Ticket<T, R>, value: T): boolean {
  return ticket.issuer.recordOf(value) === ticket.record;
}
