import { Injectable } from '@angular/core';
import type { Author } from '../../angular/owner/owner';

/** One call of `XOutbox.send` by a submission's action. */
export interface OutboxCall {
  /** What `send` returned. */
  readonly receipt: Promise<unknown>;
  /** Whether the action may be waiting for it: the entry is being stored, or `delivered` was read. */
  isAwaited: boolean;
}

/**
 * For actions that call `XOutbox.send` themselves, in place of using `XOutbox.destination`. It tells
 * the outbox whose value an action is saving, and the submission which calls the action has made.
 */
@Injectable({ providedIn: 'root' })
export class OutboxCalls {
  #action: { readonly author: Author; readonly calls: OutboxCall[] } | undefined;

  /** Runs an action that saves a value of `author`. */
  during<T>(author: Author, action: () => T): { returned: T; calls: OutboxCall[] } {
    const outer = this.#action;
    const calls: OutboxCall[] = [];
    this.#action = { author, calls };
    try {
      return { returned: action(), calls };
    } finally {
      this.#action = outer;
    }
  }

  /** Calls `send`, with the author of the value whose action is running, if one is. */
  make<Receipt extends { readonly delivered: unknown }>(
    send: (author: Author | undefined) => Promise<Receipt>,
  ): Promise<Receipt> {
    const action = this.#action;
    if (!action) return send(undefined);
    const watchDelivered = (receipt: Receipt): Receipt => ({
      ...receipt,
      get delivered() {
        call.isAwaited = true;
        return receipt.delivered;
      },
    });
    const stored = send(action.author).finally(() => (call.isAwaited = false));
    const call: OutboxCall = { receipt: stored.then(watchDelivered), isAwaited: true };
    action.calls.push(call);
    return call.receipt as Promise<Receipt>;
  }
}
