import { TimeoutError } from './errors';
import type { Job } from './job';
import type { Limit } from './limit';
import { noop } from './reporting';
import { backoff } from './retry';
import type { Scheduler } from './scheduler';
import type { StoreAnswer, StoreBackend, StoreRequest } from './store';

/** How long an answer may take. The store has failed when two in a row take longer. */
const PATIENCE = 1000;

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
export class SharedLimit implements Limit {
  readonly #client = crypto.getRandomValues(new Uint32Array(2)).join('-');
  readonly #scheduler: Scheduler;
  readonly #name: string;
  readonly #backend: StoreBackend;
  readonly #grantOf = new Map<Job, string>();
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

  constructor(scheduler: Scheduler, name: string, backend: StoreBackend) {
    this.#scheduler = scheduler;
    this.#name = name;
    this.#backend = backend;
  }

  readyAt(cost: number, now: number, transit: number): number {
    if (this.#grant && this.#grant.cost >= cost && this.#grant.transit >= transit) return now;
    if (cost !== this.#need?.cost && !this.#failures) this.#askAt = now;
    this.#need = { cost, transit };
    if (this.#exchange && now >= this.#exchange.sentAt + PATIENCE) this.#giveUp();
    if (!this.#exchange && now >= this.#askAt) this.#sendSoon();
    if (this.#isLocal) return now;
    if (this.#exchange) return this.#exchange.sentAt + PATIENCE;
    return this.#askAt > now ? this.#askAt : now + PATIENCE;
  }

  start(job: Job, _: number, transit: number): void {
    const id = this.#grant?.id;
    this.#grant = this.#need = undefined;
    if (!id) return;
    if (transit) this.#grantOf.set(job, id);
    this.#land.push({ id, within: transit });
    this.#sendSoon();
  }

  end(job: Job, _: number, cutOff: boolean): void {
    const id = this.#grantOf.get(job);
    this.#grantOf.delete(job);
    if (!id || cutOff) return;
    this.#land.push({ id, within: 0 });
    this.#sendSoon();
  }

  hold(milliseconds: number): void {
    this.#holdUntil = Math.max(this.#holdUntil, this.#scheduler.clock.now() + milliseconds);
    this.#sendSoon();
  }

  rest(): void {
    this.#need = undefined;
    if (this.#stopWatching) this.#sendSoon();
    this.#unwatch();
  }

  /** Whether tasks start without grants, because the store is down. */
  get #isLocal(): boolean {
    return this.#failures > 0 && this.#scheduler.options.onStoreError !== 'wait';
  }

  /** After a microtask, so that one exchange carries all that a change has led to. */
  #sendSoon(): void {
    this.#isDue = true;
    Promise.resolve().then(() => {
      if (this.#isDue && !this.#exchange) this.#send();
    });
  }

  async #send(): Promise<void> {
    const { clock, gate } = this.#scheduler;
    const sentAt = clock.now();
    const id = `${this.#client}-${++this.#asked}`;
    const need = this.#need && !this.#isLocal ? { ...this.#need, id } : undefined;
    const holdUntil = this.#holdUntil;
    const request: StoreRequest = {
      client: this.#client,
      limits: gate.limiter?.limits ?? [],
      land: this.#land.splice(0),
      release: this.#release.splice(0),
      hold: Math.max(0, holdUntil - sentAt),
      ask: need && { id, cost: need.cost, lifetime: this.#lease + need.transit },
    };
    const exchange = (this.#exchange = { sentAt, need });
    this.#isDue = false;
    try {
      const answer = await this.#backend.exchange(this.#name, request);
      if (holdUntil === this.#holdUntil) this.#holdUntil = -Infinity;
      if (this.#exchange === exchange) this.#receive(exchange, answer);
      else if (answer.granted) this.#giveBack(id);
    } catch (error) {
      if (this.#exchange === exchange) this.#fail(error);
    }
    this.#scheduler.wake();
    if (this.#grant) this.#giveBack(this.#grant.id);
    if (this.#isDue) this.#sendSoon();
  }

  #receive({ sentAt, need }: Exchange, { granted, wait, heldFor }: StoreAnswer): void {
    const { clock, gate } = this.#scheduler;
    const now = clock.now();
    this.#exchange = undefined;
    this.#wasSlow = false;
    this.#failures = 0;
    this.#askAt = need?.cost === this.#need?.cost ? now + wait : now;
    if (heldFor > 0) gate.heldUntil = Math.max(gate.heldUntil, now + heldFor);
    if (need && !granted) {
      this.#stopWatching ??= this.#backend.watch?.(this.#client, () => this.#sendSoon()) ?? noop;
      return;
    }
    this.#unwatch();
    this.#need = undefined;
    if (!need || now - sentAt <= this.#lease) {
      this.#grant = need;
    } else {
      this.#lease = Math.min(2 * this.#lease, PATIENCE);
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
      this.#fail(new TimeoutError(this.#scheduler.describe('no answer from the store of')));
    this.#wasSlow = true;
  }

  #fail(error: unknown): void {
    const { clock, notifier } = this.#scheduler;
    this.#exchange = undefined;
    this.#isDue = false;
    this.#askAt = clock.now() + backoff(++this.#failures, 250, 2000);
    this.#unwatch();
    // Never from within the dispatch, which a listener could disturb.
    Promise.resolve().then(() => notifier.emit('storeError', error));
  }
}
