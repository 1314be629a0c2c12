import {
  ɵbackoff,
  type ɵDemand,
  type ɵJobRef,
  type ɵLimit,
  ɵnoop,
  ɵqueueLabel,
} from 'ngx-xqueue/private';
import { TimeoutError } from '../errors';
import type { StoreAnswer, StoreBackend, StoreContext, StoreRequest } from './store';

/** How long an answer may take. The store has failed when two in a row take longer. */
const STORE_TIMEOUT_MS = 1000;

interface Need {
  readonly cost: number;
  readonly transit: number;
}

interface Exchange {
  readonly sentAt: number;
  readonly need: (Need & { readonly id: string }) | undefined;
}

/**
 * A queue's side of a store: one exchange at a time, which reports what has happened and asks for
 * the next task's grant. A grant is used in the tick in which it comes, or given back.
 */
export class StoreLimit implements ɵLimit {
  readonly reason = 'store';
  readonly #client = crypto.getRandomValues(new Uint32Array(2)).join('-');
  readonly #queue: StoreContext;
  readonly #name: string;
  readonly #backend: StoreBackend;
  readonly #grantOf = new Map<ɵJobRef, string>();
  #asked = 0;

  #need: Need | undefined;
  #grant: Exchange['need'];
  #land: StoreRequest['land'][number][] = [];
  #release: string[] = [];
  #holdUntil = -Infinity;
  /** Whether there is something to send, once the exchange under way has ended. */
  #isDue = false;
  #exchange: Exchange | undefined;
  #askAt = -Infinity;
  /** Set while this queue has a place in the store's line. */
  #stopWatching: (() => void) | undefined;
  /** How old a grant may be when it is used. It grows for a slow store. */
  #lease = 250;
  #wasSlow = false;
  #failures = 0;

  constructor(queue: StoreContext, name: string, backend: StoreBackend) {
    this.#queue = queue;
    this.#name = name;
    this.#backend = backend;
  }

  readyAt({ cost, transit }: ɵDemand, now: number): number {
    if (this.#grant && this.#grant.cost >= cost && this.#grant.transit >= transit) return now;
    if (cost !== this.#need?.cost && !this.#failures) this.#askAt = now;
    this.#need = { cost, transit };
    if (this.#exchange && now >= this.#exchange.sentAt + STORE_TIMEOUT_MS) this.#giveUp();
    if (!this.#exchange && now >= this.#askAt) this.#sendSoon();
    if (this.#isLocal) return now;
    if (this.#exchange) return this.#exchange.sentAt + STORE_TIMEOUT_MS;
    return this.#askAt > now ? this.#askAt : now + STORE_TIMEOUT_MS;
  }

  onStart(job: ɵJobRef, { transit }: ɵDemand): void {
    const id = this.#grant?.id;
    this.#grant = undefined;
    this.#need = undefined;
    if (!id) return;
    if (transit) this.#grantOf.set(job, id);
    this.#land.push({ id, within: transit });
    this.#sendSoon();
  }

  onEnd(job: ɵJobRef, _: number, cutOff: boolean): void {
    const id = this.#grantOf.get(job);
    this.#grantOf.delete(job);
    if (!id || cutOff) return;
    this.#land.push({ id, within: 0 });
    this.#sendSoon();
  }

  onHold(milliseconds: number): void {
    this.#holdUntil = Math.max(this.#holdUntil, this.#queue.clock.now() + milliseconds);
    this.#sendSoon();
  }

  onNoDemand(): void {
    this.#need = undefined;
    if (this.#stopWatching) this.#sendSoon();
    this.#unwatch();
  }

  /** Whether tasks start without grants, because the store is down. */
  get #isLocal(): boolean {
    return this.#failures > 0 && this.#queue.options.onStoreError !== 'wait';
  }

  /** After a microtask, so that one exchange carries all that a change has led to. */
  #sendSoon(): void {
    this.#isDue = true;
    Promise.resolve().then(() => {
      if (this.#isDue && !this.#exchange) this.#send();
    });
  }

  async #send(): Promise<void> {
    const { clock, limits } = this.#queue;
    const sentAt = clock.now();
    this.#asked++;
    const id = `${this.#client}-${this.#asked}`;
    const need = this.#need && !this.#isLocal ? { ...this.#need, id } : undefined;
    const holdUntil = this.#holdUntil;
    const request: StoreRequest = {
      client: this.#client,
      limits: limits.rateLimits,
      land: this.#land.splice(0),
      release: this.#release.splice(0),
      hold: Math.max(0, holdUntil - sentAt),
      ask: need && { id, cost: need.cost, lifetime: this.#lease + need.transit },
    };
    const exchange = { sentAt, need };
    this.#exchange = exchange;
    this.#isDue = false;
    try {
      const answer = await this.#backend.exchange(this.#name, request);
      if (holdUntil === this.#holdUntil) this.#holdUntil = -Infinity;
      if (this.#exchange === exchange) this.#receive(exchange, answer);
      else if (answer.granted) this.#giveBack(id);
    } catch (error) {
      if (this.#exchange === exchange) this.#fail(error);
    }
    this.#queue.limits.wake();
    if (this.#grant) this.#giveBack(this.#grant.id);
    if (this.#isDue) this.#sendSoon();
  }

  #receive({ sentAt, need }: Exchange, { granted, wait, heldFor }: StoreAnswer): void {
    const { clock, limits } = this.#queue;
    const now = clock.now();
    this.#exchange = undefined;
    this.#wasSlow = false;
    this.#failures = 0;
    this.#askAt = need?.cost === this.#need?.cost ? now + wait : now;
    if (heldFor > 0) limits.holdLocally(heldFor);
    if (need && !granted) {
      this.#stopWatching ??= this.#backend.watch?.(this.#client, () => this.#sendSoon()) ?? ɵnoop;
      return;
    }
    this.#unwatch();
    this.#need = undefined;
    if (!need || now - sentAt <= this.#lease) {
      this.#grant = need;
    } else {
      this.#lease = Math.min(2 * this.#lease, STORE_TIMEOUT_MS);
      this.#giveBack(need.id);
    }
  }

  #giveBack(id: string): void {
    this.#grant = undefined;
    this.#release.push(id);
    this.#sendSoon();
  }

  #unwatch(): void {
    this.#stopWatching?.();
    this.#stopWatching = undefined;
  }

  /** One late answer may only mean that this process was asleep. */
  #giveUp(): void {
    this.#exchange = undefined;
    if (this.#wasSlow)
      this.#fail(
        new TimeoutError(`ngx-xqueue: no answer from the store of ${ɵqueueLabel(this.#name)}`),
      );
    this.#wasSlow = true;
  }

  #fail(error: unknown): void {
    const { clock } = this.#queue;
    this.#exchange = undefined;
    this.#isDue = false;
    this.#failures++;
    this.#askAt = clock.now() + ɵbackoff(this.#failures, 250, 2000);
    this.#unwatch();
    // Never from within the dispatch, which a listener could disturb.
    Promise.resolve().then(() => this.#queue.reportStoreError(error));
  }
}
