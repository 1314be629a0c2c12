import type { UserSource } from '../../queue/port/user-source';
import { AbortError } from '../../util/errors';
import type { Call } from './call';
import { isRead } from './retry-policy';

const SIGN_IN = /((log|sign)[-_]?(in|on)|\/_?session)(\.\w+)?\/?$/i;
const SIGN_OUT = /(log|sign)[-_]?(out|off)(\.\w+)?\/?$/i;

/** A batch that has POSTed to so many addresses is taken to have one for each thing. */
const MOST_ADDRESSES = 1000;

/** Whether this is a request that may change whose cookie the browser sends. */
export function isSignIn(method: string, path: string): boolean {
  return SIGN_OUT.test(path) || (!isRead(method) && SIGN_IN.test(path));
}

/** A request, as its place in the order uses it. */
export interface Writer {
  readonly call: Call;
  /** Its `mayGo` may have changed. */
  onOrderChange(): void;
  /** Ends it while it waits: with this error, or else with its last answer. */
  giveUp(error?: unknown): void;
  /** Sends it now, whatever it waits for. */
  rush(): void;
}

/** The open writes to one address, in the order of making. */
interface Line {
  readonly writes: Set<Write>;
  /** How many of them the throttle has kept waiting. */
  held: number;
}

/** Sees to it that waits and retries change neither the order of writes nor whose they are. */
export class WriteOrder {
  readonly lines = new Map<string, Line>();
  /** The writes that wait, and would go with whichever cookie the browser has by then. */
  readonly waiting = new Set<Write>();
  /** How many sign-ins and sign-outs are in flight. */
  signIns = 0;
  readonly #users: UserSource | undefined;
  #userChanges = 0;

  constructor(users: UserSource | undefined) {
    this.#users = users;
    users?.onChange(() => this.#review());
  }

  /** Gives a test of whether the user has changed since this call. */
  watchUser(): () => boolean {
    const before = this.#userChanges;
    return this.#users?.watchUser() ?? (() => this.#userChanges > before);
  }

  /** A sign-in or sign-out is sent. Gives a function to call once, with the status that it ends with. */
  beginSignIn(): (status: number) => void {
    this.signIns++;
    return (status) => {
      this.signIns--;
      this.#userChanges += +(status >= 200 && status < 400);
      this.#review();
    };
  }

  #review(): void {
    for (const write of [...this.waiting]) {
      const error = write.userError();
      if (error) write.writer.giveUp(error);
      else write.writer.onOrderChange();
    }
  }
}

/** One write's place among those to its address. */
export class Write {
  isInFlight = false;
  /** Whether a later one may have been applied, so that it must not be sent again. */
  isOvertaken = false;
  /** Whether later ones need not wait for it, since it has been refused and has long to wait. */
  stepsAside = false;
  readonly #order: WriteOrder;
  readonly #address: string;
  readonly #hasUserChanged: (() => boolean) | undefined;
  #line: Line | undefined;
  /** Whether it goes later than with no library. A later write could then get ahead of it. */
  #isHeld = false;
  #wasSent = false;

  constructor(
    order: WriteOrder,
    readonly writer: Writer,
    address: string,
  ) {
    const { method, path, account } = writer.call;
    this.#order = order;
    this.#address = address;
    if (!account && !isSignIn(method, path)) this.#hasUserChanged = order.watchUser();
  }

  get mayGo(): boolean {
    if (this.#isHeld && this.#hasUserChanged && this.#order.signIns) return false;
    if (!this.#line?.held || this.#isFree) return true;
    let isEarlier = true;
    for (const other of this.#line.writes) {
      isEarlier &&= other !== this;
      const blocks = isEarlier
        ? other.#isHeld && (other.isInFlight || !other.stepsAside)
        : other.isInFlight && other !== this;
      if (blocks && !other.#isFree) return false;
    }
    return true;
  }

  /** The writes to its address that were made before it. */
  earlier(): Write[] {
    const writes: Write[] = [];
    for (const other of this.#isFree ? [] : (this.#line?.writes ?? [])) {
      if (other === this) break;
      if (!other.#isFree) writes.push(other);
    }
    return writes;
  }

  /** The error with which it fails unsent, if it would now go as another user. */
  userError(): Error | undefined {
    return this.#isHeld && this.#hasUserChanged?.()
      ? this.#unsentError('the user has changed')
      : undefined;
  }

  /** Takes its place. A `keepalive` write waits for none, and leaves none unsent behind it. */
  enter(): void {
    const { lines } = this.#order;
    if (this.#isSecondPost())
      lines.get(this.#address)?.writes.forEach((first) => first.tellOthers());
    if (this.#isFree) return;
    this.#line = lines.get(this.#address) ?? { writes: new Set(), held: 0 };
    lines.set(this.#address, this.#line);
    this.#line.writes.add(this);
    if (!this.writer.call.isKeepalive) return;
    for (const other of this.earlier()) {
      if (other.isInFlight) continue;
      const { writer } = other;
      if (writer.call.method === 'PUT') writer.giveUp(other.#unsentError('a later one has gone'));
      else if (!other.#wasSent) writer.rush();
    }
  }

  /** It waits, for its first attempt or for another. */
  onWaiting(): void {
    this.isInFlight = false;
    this.#setHeld(true);
    if (this.#hasUserChanged) this.#order.waiting.add(this);
    if (this.#wasSent) this.tellOthers();
  }

  onSent(isOnTime: boolean): void {
    const wasHeld = this.#isHeld;
    this.isInFlight = true;
    this.#order.waiting.delete(this);
    this.#setHeld(this.#wasSent || !isOnTime);
    this.#wasSent = true;
    if (wasHeld && !this.#isHeld) this.tellOthers();
  }

  /** Whether, if it were cut off now, it could still land after a write that is sent next. */
  get mayLandLate(): boolean {
    return this.isInFlight && this.#isHeld && !this.#isFree;
  }

  /** It has had its last attempt, if any. */
  end(mayBeApplied: boolean): void {
    const line = this.#line;
    const passed = mayBeApplied && this.#wasSent ? this.earlier() : [];
    this.#order.waiting.delete(this);
    this.#setHeld(false);
    if (!line?.writes.delete(this)) return;
    if (!line.writes.size) this.#order.lines.delete(this.#address);
    for (const other of passed) other.isOvertaken = true;
    for (const other of passed) if (!other.isInFlight) other.writer.giveUp();
    this.tellOthers();
  }

  /** What the others at its address may do has changed. */
  tellOthers(): void {
    if (!this.#line?.held) return;
    for (const other of this.#line.writes) {
      if (other !== this && !other.isInFlight) other.writer.onOrderChange();
    }
  }

  /** A batch's POSTs to one address make separate things, and so do lone ones in the background. */
  get #isFree(): boolean {
    const { method, options, member } = this.writer.call;
    const { size, posts } = member.batch;
    return (
      method === 'POST' && (size > 1 ? posts?.get(this.#address) === 'many' : !!options.background)
    );
  }

  /** Counts a POST for its batch. */
  #isSecondPost(): boolean {
    const { method, member } = this.writer.call;
    if (method !== 'POST') return false;
    const posts = member.batch.posts ?? new Map<string, 'one' | 'many'>();
    const before = posts.get(this.#address);
    member.batch.posts = posts;
    if (before || posts.size < MOST_ADDRESSES) posts.set(this.#address, before ? 'many' : 'one');
    return before === 'one';
  }

  #setHeld(isHeld: boolean): void {
    if (this.#line) this.#line.held += +isHeld - +this.#isHeld;
    this.#isHeld = isHeld;
  }

  #unsentError(reason: string): Error {
    const { method, path } = this.writer.call;
    return new AbortError(`ngx-xqueue: ${method} ${path} was not sent, since ${reason}`);
  }
}
