/** When a scope's pause ends: on its queue's clock, and in epoch milliseconds. */
interface Pause {
  readonly until: number;
  readonly epoch: number;
}

/** Follows the requests that could not be sent at once, for an app that shows them. */
export class Backlog {
  /** From the first wait for a server until the backlog has drained. */
  isThrottled = false;
  readonly #members = new Set<object>();
  readonly #waiting = new Set<object>();
  readonly #pauses = new Map<string, Pause>();
  readonly #onChange: () => void;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  /** When the first pause ends, in epoch milliseconds. */
  get resumesAt(): number | undefined {
    let time = Infinity;
    for (const { epoch } of this.#pauses.values()) time = Math.min(time, epoch);
    return this.waiting && time < Infinity ? time : undefined;
  }

  /** The request is part of the backlog until it is removed, while it waits and while it is sent. */
  add(request: object, isWaiting: boolean): void {
    this.#members.add(request);
    if (!isWaiting) return;
    this.#waiting.add(request);
    this.#onChange();
  }

  onSent(request: object): void {
    if (this.#waiting.delete(request)) this.#onChange();
  }

  remove(request: object): void {
    if (!this.#members.delete(request)) return;
    this.#waiting.delete(request);
    if (!this.#members.size) this.isThrottled = false;
    this.#onChange();
  }

  /** The server has no room for this scope's requests for a while. */
  pause(scope: string, until: number, now: number): void {
    if (this.isThrottled && this.#pauses.get(scope)?.until === until) return;
    this.isThrottled = true;
    this.#pauses.set(scope, { until, epoch: Math.round(Date.now() + until - now) });
    this.#onChange();
  }

  resume(scope: string): void {
    if (this.#pauses.delete(scope)) this.#onChange();
  }
}
