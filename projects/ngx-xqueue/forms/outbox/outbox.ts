import { isPlatformBrowser } from '@angular/common';
import { computed, inject, Injectable, PLATFORM_ID, type Signal } from '@angular/core';
import { ɵnoteOutboxCall, ɵQUEUE_WATCHER } from 'ngx-xqueue/angular/private';
import { BrowserOutbox } from './browser-outbox';
import { injectOutboxSettings } from './options';
import type { OutboxChanges, OutboxEntry, OutboxReceipt, OutboxRequest } from './types';

/**
 * Writes that survive going offline, a reload and a crash. Each is sent at least once, in order
 * within its lane, and with an `Idempotency-Key` by which the server recognizes a repeat.
 *
 * Injecting it throws unless the app has `provideXQueue(withOutbox())`. The methods that take an
 * id know only the current owner's entries, and reject with the cause if storage fails.
 */
@Injectable({ providedIn: 'root' })
export class XOutbox {
  readonly #settings = injectOutboxSettings();
  readonly #browser = isPlatformBrowser(inject(PLATFORM_ID))
    ? new BrowserOutbox(this.#settings)
    : undefined;

  /** The current owner's undelivered entries, oldest first. Empty until storage has been read. */
  readonly entries: Signal<readonly OutboxEntry[]> = computed(() => this.#browser?.entries() ?? []);

  /** Why the stored entries cannot be read, while they cannot. */
  readonly error: Signal<unknown> = computed(() =>
    this.#browser ? this.#browser.error() : inertError(),
  );

  /** Angular calls it: get the outbox with `inject`. */
  constructor() {
    if (this.#browser) inject(ɵQUEUE_WATCHER, { optional: true })?.outboxCreated(this);
  }

  /**
   * Stores a request for delivery, and resolves a receipt once it is on disk. A request without
   * files also survives a page that goes away before then.
   *
   * Rejects, and harms no earlier entry, with:
   * - a `TypeError` for a request that cannot be stored or holds credentials
   * - a `RangeError` for `maxEntries` or `maxEntrySize`
   * - the browser's error if storage is full, blocked or missing, and an `Error` on the server
   *
   * @example
   * const outbox = inject(XOutbox);
   * const { delivered } = await outbox.send({ method: 'POST', url: '/api/orders', body: { n: 1 } });
   * console.log((await delivered).status);
   */
  async send(request: OutboxRequest): Promise<OutboxReceipt> {
    ɵnoteOutboxCall();
    if (!this.#browser) throw inertError();
    return this.#browser.send(request);
  }

  /** Resolves a copy of an entry's request, with its body. `undefined` if it is gone or unreadable. */
  async read(id: string): Promise<OutboxRequest | undefined> {
    return this.#browser?.editor.read(id);
  }

  /**
   * Changes an entry in its place in the lane, after any attempt in flight, and sends it again. If
   * the request changes and may have been sent before, it gets a new idempotency key.
   *
   * Resolves `false` if the entry is gone or unreadable. Rejects for bad changes as `send` does.
   *
   * @example
   * const outbox = inject(XOutbox);
   * const parked = outbox.entries().find(({ state }) => state === 'parked');
   * if (parked) await outbox.amend(parked.id, { body: { title: 'Untitled' } });
   */
  async amend(id: string, changes: OutboxChanges): Promise<boolean> {
    return (await this.#browser?.editor.amend(id, changes)) ?? false;
  }

  /**
   * Sends an entry again without waiting, parked or not, and even if the browser seems offline.
   * `newKey` gives it a new idempotency key, for a server that replays a stored error.
   * Resolves `false` if the entry is gone or unreadable.
   */
  async retry(
    id: string,
    options: {
      /** Gives the entry a new idempotency key. Default: `false`. */
      newKey?: boolean;
    } = {},
  ): Promise<boolean> {
    return (await this.#browser?.editor.retry(id, options)) ?? false;
  }

  /** Deletes an entry, after any attempt in flight. Resolves `false` if it is gone already. */
  async discard(id: string): Promise<boolean> {
    return (await this.#browser?.editor.discard(id)) ?? false;
  }

  /** Tries again now, in every tab: after a sign-in, or if `owner` changed and is no signal. */
  resume(): void {
    this.#browser?.resumeEverywhere();
  }
}

function inertError(): Error {
  return new Error('ngx-xqueue: the outbox is inert on the server: it stores and sends nothing');
}
