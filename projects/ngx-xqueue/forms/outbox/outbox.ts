import { isPlatformBrowser } from '@angular/common';
import { computed, inject, Injectable, PLATFORM_ID, type Signal } from '@angular/core';
import { BrowserOutbox } from './browser-outbox';
import { injectOutboxOptions } from './options';
import type { OutboxEntry, OutboxReceipt, OutboxRequest } from './types';

/**
 * Writes that survive going offline, a reload and a crash. Each is sent at least once, in order
 * within its lane, and always with the same `Idempotency-Key`.
 */
@Injectable({ providedIn: 'root' })
export class XOutbox {
  readonly #options = injectOutboxOptions();
  readonly #browserOutbox = isPlatformBrowser(inject(PLATFORM_ID))
    ? new BrowserOutbox(this.#options)
    : undefined;

  /** The current owner's undelivered entries, oldest first. */
  readonly entries: Signal<readonly OutboxEntry[]> = computed(
    () => this.#browserOutbox?.items().map((item) => item.entry) ?? [],
  );

  /** Why the stored entries cannot be read, while they cannot. */
  readonly error: Signal<unknown> = computed(() =>
    this.#browserOutbox ? this.#browserOutbox.error() : inertError(),
  );

  /** Resolves once the request is on disk, and rejects with the cause if it cannot be stored. */
  async send(request: OutboxRequest): Promise<OutboxReceipt> {
    if (!this.#browserOutbox) throw inertError();
    return this.#browserOutbox.accept(request);
  }

  /** Sends an entry again without waiting, parked or not. `false` if there is none to send. */
  async retry(id: string): Promise<boolean> {
    return (await this.#browserOutbox?.retry(id)) ?? false;
  }

  /** Deletes an entry, after any attempt in flight. `false` if it is gone already. */
  async discard(id: string): Promise<boolean> {
    return (await this.#browserOutbox?.discard(id)) ?? false;
  }

  /** Tries again now, in every tab: after a sign-in, or if `owner` changed and is no signal. */
  resume(): void {
    this.#browserOutbox?.resumeEverywhere();
  }
}

function inertError(): Error {
  return new Error('ngx-xqueue: the outbox is inert on the server: it stores and sends nothing');
}
