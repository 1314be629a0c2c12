import { noop } from '../../util/reporting';

/** When a scope's pause ends: on its queue's clock, and in epoch milliseconds. */
interface Pause {
  /** The request that was told so, as the first of its scope. */
  readonly owner: object;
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

  constructor(onChange: () => void = noop) {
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
  pause(scope: string, owner: object, until: number, now: number): void {
    const old = this.#pauses.get(scope);
    const isSame = this.isThrottled && old?.until === until;
    const epoch = isSame ? old.epoch : Math.round(Date.now() + until - now);
    this.#pauses.set(scope, { owner, until, epoch });
    this.isThrottled = true;
    if (!isSame) this.#onChange();
  }

  /** Ends the scope's pause. With an `owner`, only if it is that request's. */
  resume(scope: string, owner?: object): void {
    const pause = this.#pauses.get(scope);
    if (!pause || (owner && pause.owner !== owner)) return;
    this.#pauses.delete(scope);
    this.#onChange();
  }
}

/** What a request tells a backlog. */
export type BacklogNews = Pick<Backlog, 'add' | 'onSent' | 'remove' | 'pause' | 'resume'>;

/** Passes the news on to each of these. */
export function allBacklogs(...backlogs: Backlog[]): BacklogNews {
  return {
    add: (...news) => backlogs.forEach((backlog) => backlog.add(...news)),
    onSent: (...news) => backlogs.forEach((backlog) => backlog.onSent(...news)),
    remove: (...news) => backlogs.forEach((backlog) => backlog.remove(...news)),
    pause: (...news) => backlogs.forEach((backlog) => backlog.pause(...news)),
    resume: (...news) => backlogs.forEach((backlog) => backlog.resume(...news)),
  };
}
