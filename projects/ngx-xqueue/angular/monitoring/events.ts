import type { WaitReason } from '../../queue/queue-state';

/** An attempt of a task or a request has ended, or it has ended with no further attempt. */
export interface AttemptEvent {
  /** Always `'attempt'`. */
  readonly type: 'attempt';
  /** When it ended, in epoch milliseconds. */
  readonly at: number;
  /** The queue's name, if it has one. A partition has the name of its route's queue. */
  readonly queue: string | undefined;
  /** The task's `label`. That of a request is its method and path, unless it was given another. */
  readonly label: string | undefined;
  /** The task's `lane`. */
  readonly lane: string | undefined;
  /** Who waits for the request: `'bulk'` is a batch of more than 50. A task has none. */
  readonly role: 'foreground' | 'bulk' | 'background' | undefined;
  /** 1 for the first attempt, 2 for the first retry, and so on. */
  readonly attempt: number;
  /** Milliseconds from the call, or from the attempt before, until this one. 0 if it went at once. */
  readonly waited: number;
  /**
   * What took most of that time: a reason of `inspect()`, or `'loading'` for the code of
   * `autoThrottle`. `undefined` if it went at once.
   */
  readonly waitedFor: WaitReason | 'loading' | undefined;
  /** Milliseconds that it ran. `undefined` if it ended while it waited, or was turned away unsent. */
  readonly duration: number | undefined;
  /** It is `'refused'` if the server said that it was too much. A timeout is `'failed'`. */
  readonly outcome: 'completed' | 'refused' | 'failed' | 'canceled';
  /** The HTTP status, if it is a request that got an answer. */
  readonly status: number | undefined;
}

/** A hold has begun or ended: a time in which a queue, an origin or an endpoint is sent nothing. */
export interface HoldEvent {
  /** Each `'holdStart'` is followed by one `'holdEnd'`, however often the hold grows meanwhile. */
  readonly type: 'holdStart' | 'holdEnd';
  /** When it began or ended, in epoch milliseconds. */
  readonly at: number;
  /** The queue's name, if it has one. A partition has the name of its route's queue. */
  readonly queue: string | undefined;
  /** The server's origin, or `undefined` if the whole queue is held. */
  readonly origin: string | undefined;
  /** Such as `GET /api/items/:id`, or `undefined` if more than one endpoint is held. */
  readonly endpoint: string | undefined;
  /** In milliseconds: at its start how long it is to last, and at its end how long it has. */
  readonly duration: number;
}

/** This tab has delivered an entry of the outbox, or has stopped trying. */
export interface OutboxEvent {
  /** Always `'outbox'`. */
  readonly type: 'outbox';
  /** When that was, in epoch milliseconds. */
  readonly at: number;
  /** An entry with any but the first waits for the app to deal with it. */
  readonly outcome: 'delivered' | 'parked' | 'conflict' | 'unconfirmed';
  /** The entry's id, as `retry` and `discard` take it. */
  readonly id: string;
  /** Its method and its URL, without the query. */
  readonly label: string | undefined;
  /** Its lane. */
  readonly lane: string | undefined;
  /** Milliseconds since it was made. */
  readonly age: number | undefined;
  /** The HTTP status, or `undefined` if no server answered. */
  readonly status: number | undefined;
}

/** What a listener of `withObserver` hears. It is plain data, with no body, header or query string. */
export type ObservedEvent = AttemptEvent | HoldEvent | OutboxEvent;
