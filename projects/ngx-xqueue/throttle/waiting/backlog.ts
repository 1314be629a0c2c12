import type { Scope } from '../../queue/port/job-ref';

/** Why a server keeps requests waiting. */
export type ServerReason = 'quota' | 'refused' | 'unavailable';

/** When a scope's pause ends: on its queue's clock, and in epoch milliseconds. */
interface Pause {
  /** The request that was told so, as the first of its scope. */
  readonly owner: object;
  readonly until: number;
  readonly epoch: number;
}

/** Follows a queue's requests that could not be sent at once, for an app that shows them. */
export class Backlog {
  /** From the first wait for a server until the backlog has drained: the reason for the last. */
  reason: ServerReason | undefined;
  #size = 0;
  readonly #pauses = new Map<Scope, Pause>();

  get isThrottled(): boolean {
    return !!this.reason;
  }

  /** When the first pause ends, in epoch milliseconds, or `Infinity`. */
  get resumesAt(): number {
    let time = Infinity;
    for (const { epoch } of this.#pauses.values()) time = Math.min(time, epoch);
    return time;
  }

  /** A request joins it, or with -1 leaves. It is part of it while it waits, and while it is sent. */
  count(step: 1 | -1): void {
    this.#size += step;
    if (!this.#size) this.reason = undefined;
  }

  /** The server has no room for this scope's requests for a while. */
  pause(scope: Scope, owner: object, until: number, reason: ServerReason, now: number): void {
    const old = this.#pauses.get(scope);
    const epoch = old?.until === until ? old.epoch : Math.round(Date.now() + until - now);
    this.#pauses.set(scope, { owner, until, epoch });
    this.reason = reason;
  }

  /** Ends the scope's pause. With an `owner`, only if it is that request's. */
  resume(scope: Scope, owner?: object): void {
    if (this.#pauses.size && (!owner || this.#pauses.get(scope)?.owner === owner)) {
      this.#pauses.delete(scope);
    }
  }
}
