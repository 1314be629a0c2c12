import {
  DestroyRef,
  effect,
  EnvironmentInjector,
  inject,
  runInInjectionContext,
  signal,
  untracked,
} from '@angular/core';
import { XSimpleSequentialQueue } from 'ngx-xqueue';
import { ɵcheck, ɵrules } from 'ngx-xqueue/private';
import { ɵinjectClock, ɵlisten } from 'ngx-xqueue/private/angular';
import { captureBody } from './body';
import { Courier } from './courier';
import { createEntry } from './create-entry';
import { Database } from './database';
import { type Item, Mirror } from './mirror';
import type { OutboxDelivery, OutboxOptions, OutboxReceipt, OutboxRequest } from './types';

/** How long to wait for another tab's word on an entry that is gone. */
const WORD_PATIENCE = 5000;

/** The outbox in a browser: ties storage, delivery and the page together. Needs an injection context. */
export class Office {
  readonly error = signal<unknown>(undefined);
  readonly #injector = inject(EnvironmentInjector);
  readonly #clock = ɵinjectClock();
  readonly #options: Required<OutboxOptions>;
  readonly #database: Database;
  readonly #mirror: Mirror;
  readonly #courier: Courier;
  /** Reading a Blob takes time, and entries must be stored in the order of the calls. */
  readonly #intake = new XSimpleSequentialQueue();
  readonly #receipts = new Map<string, (delivery: OutboxDelivery) => void>();
  #isClosed = false;

  constructor(options: Required<OutboxOptions>) {
    const { name } = (this.#options = options);
    this.#database = new Database(name, this.#clock);
    this.#mirror = new Mirror(name, this.#database, {
      changed: (line) => this.#courier.review(line),
      removed: (id, delivery) => this.#settle(id, delivery),
      resumed: () => this.#resume(),
      failed: (error) => this.error.set(error),
    });
    this.#courier = new Courier(name, this.#database, this.#mirror, () =>
      untracked(() => this.#owner()),
    );

    const { queue } = this.#courier;
    if (!navigator.onLine) queue.pause();
    ɵlisten(window, 'offline', () => queue.pause());
    ɵlisten(window, 'online', () => (this.#resume(), queue.start()));
    // A tab may have died between storing an entry and telling the others.
    ɵlisten(document, 'visibilitychange', () => this.#catchUp());
    // Its first run loads the stored entries.
    effect(() => (this.#owner(), untracked(() => this.#resume())));
    inject(DestroyRef).onDestroy(() => this.#close());
  }

  /** The current owner's items, and those whose owner cannot be read. Reactive. */
  items(): Item[] {
    this.#mirror.version();
    const current = this.#owner();
    return [...this.#mirror.items.values()].filter(
      ({ owner }) => owner === current || owner === undefined,
    );
  }

  accept(request: OutboxRequest): Promise<OutboxReceipt> {
    const { maxEntries, maxEntrySize } = this.#options;
    const mirror = this.#mirror;
    const entry = createEntry(
      request,
      untracked(() => this.#owner()),
    );
    const readBody = captureBody(request.body, maxEntrySize);
    if (this.#isClosed) throw new Error('ngx-xqueue: the outbox has ended with its app');
    const { id } = entry;

    return this.#intake.add(async () => {
      const delivered = new Promise<OutboxDelivery>((resolve) => this.#receipts.set(id, resolve));
      try {
        await this.#database.add(
          entry,
          await readBody(),
          maxEntries,
          (key) => mirror.items.size + key - mirror.lastKey,
        );
      } catch (error) {
        this.#receipts.delete(id);
        throw error;
      }
      mirror.tell({ type: 'added' });
      if (this.#isClosed) this.#close();
      else await this.#catchUp();
      return { id, delivered };
    });
  }

  async retry(id: string): Promise<boolean> {
    const item = this.#find(id);
    if (!item || item.entry.state === 'unreadable') return false;
    await this.#database.update(item.key, { refusal: undefined, hold: undefined });
    this.#mirror.tell({ type: 'updated', key: item.key });
    const record = await this.#mirror.refresh(item);
    this.#courier.hurry(item.line);
    return record !== undefined;
  }

  async discard(id: string): Promise<boolean> {
    const item = this.#find(id);
    if (!item) return false;
    return this.#courier.exclusively(item.line, async () => {
      if ((await this.#database.entry(item.key)) === undefined) return false;
      await this.#mirror.delete(item, { status: 'discarded' });
      return true;
    });
  }

  resumeEverywhere(): void {
    this.#mirror.tell({ type: 'resumed' });
    untracked(() => this.#resume());
  }

  #owner(): string | null {
    const owner = this.#injector.destroyed
      ? null
      : (runInInjectionContext(this.#injector, this.#options.owner) ?? null);
    return owner === null ? null : ɵcheck('owner()', owner, ɵrules.string);
  }

  #find(id: string): Item | undefined {
    return untracked(() => this.items()).find(({ entry }) => entry.id === id);
  }

  #resume(): void {
    const mirror = this.#mirror;
    mirror.version.update((version) => version + 1);
    for (const line of [...mirror.lines.keys()]) {
      const item = mirror.first(line)!;
      if (item.entry.state === 'unauthorized') mirror.show(item, { state: 'waiting' });
      this.#courier.hurry(line);
    }
    this.#catchUp();
  }

  async #catchUp(): Promise<void> {
    try {
      await this.#mirror.catchUp();
      this.error.set(undefined);
    } catch (error) {
      this.error.set(error);
    }
  }

  #settle(id: string, delivery: OutboxDelivery | undefined): void {
    const resolve = this.#receipts.get(id);
    if (!resolve) return;
    if (delivery) {
      this.#receipts.delete(id);
      resolve(delivery);
    } else {
      this.#clock.setTimer(() => this.#settle(id, { status: 'unknown' }), WORD_PATIENCE);
    }
  }

  #close(): void {
    this.#isClosed = true;
    this.#courier.queue.destroy();
    this.#mirror.close();
    this.#database.close();
    for (const id of this.#receipts.keys()) this.#settle(id, { status: 'unknown' });
  }
}
