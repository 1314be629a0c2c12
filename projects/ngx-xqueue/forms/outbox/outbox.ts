import { computed, inject, Injectable, type Signal } from '@angular/core';
import { QUEUE_WATCHER } from '../../angular/monitoring/queue-watcher';
import type { Author } from '../../angular/owner/owner';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import { noop } from '../../util/reporting';
import { isSameJson } from '../values/change';
import { BROWSER_OUTBOX } from './browser-outbox-token';
import type {
  OutboxChanges,
  OutboxEntry,
  OutboxReceipt,
  OutboxRequest,
  SubmissionDestination,
} from './types';

/**
 * Writes that survive going offline, a reload and a crash. They are sent in order within their
 * lane. One whose answer is lost is sent again if that is safe, and is otherwise `unconfirmed`.
 *
 * Injecting it throws unless the app has `withOutbox()` and `withOwner`. The methods that take an
 * id know only the current owner's entries, and reject with the cause if storage fails.
 */
@Injectable({ providedIn: 'root' })
export class XOutbox {
  readonly #browser = inject(BROWSER_OUTBOX);

  /** The current owner's undelivered entries, oldest first. Empty until `ready`. */
  readonly entries: Signal<readonly OutboxEntry[]> = computed(() => this.#browser?.entries() ?? []);

  /** The addresses of the current owner's records whose edits are kept on this device because they are invalid. */
  readonly drafts: Signal<readonly string[]> = computed(
    () => this.#browser?.channels.drafts() ?? [],
    { equal: isSameJson },
  );

  /** Whether the stored entries have been read. */
  readonly ready: Signal<boolean> = computed(() => this.#browser?.isReady() ?? false);

  /** Why the stored entries cannot be read, while they cannot. */
  readonly error: Signal<unknown> = computed(() =>
    this.#browser ? this.#browser.error() : inertError(),
  );

  /** Angular calls it: get the outbox with `inject`. */
  constructor() {
    if (this.#browser) inject(QUEUE_WATCHER, { optional: true })?.outboxCreated(this);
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
  send(request: OutboxRequest): Promise<OutboxReceipt> {
    return this.#send(request);
  }

  /**
   * For `injectSubmission`, in place of an action: saves each value by sending the request that
   * `toRequest` makes of it. The value is stored for whoever made it, even if that user has just
   * signed out or is not known yet.
   *
   * @example
   * const save = injectSubmission(
   *   inject(XOutbox).destination((text: string) => ({
   *     method: 'PUT',
   *     url: '/api/draft',
   *     body: { text },
   *     replaces: 'draft',
   *   })),
   * );
   */
  destination<T>(toRequest: (value: T) => OutboxRequest): SubmissionDestination<T, OutboxReceipt> {
    check('toRequest', toRequest, rules.function);
    return {
      ɵdestination: {
        isDurable: true,
        write: (value, author) => this.#send(toRequest(value), author),
        refusalOf: ({ id }) => {
          const entry = this.entries().find((other) => other.id === id);
          return entry?.state === 'parked' ? entry.error : undefined;
        },
        withdraw: ({ id }) => void this.discard(id).catch(noop),
      },
    };
  }

  /**
   * Resolves the current owner's undelivered requests of a lane, oldest first, with their bodies.
   * An editor shows the last in place of the server's older value.
   */
  async pending(lane = 'default'): Promise<OutboxRequest[]> {
    return (await this.#browser?.editor.pending(lane)) ?? [];
  }

  /** Resolves a copy of an entry's request, with its body. `undefined` if it is gone or unreadable. */
  async read(id: string): Promise<OutboxRequest | undefined> {
    return this.#browser?.editor.read(id);
  }

  /**
   * Changes an entry in its place in the lane, after any attempt in flight, and sends it again. If
   * the request changes and may have been sent before, any idempotency key is renewed.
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
   * Sends an entry again without waiting, in any state, and even if the browser seems offline.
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

  /**
   * Says that the server does have an `unconfirmed` entry, which then counts as delivered.
   * Resolves `false` if it is gone, or in another state.
   */
  async confirm(
    id: string,
    options: {
      /** The id of what it has created. An entry with `creates` needs it. */
      serverId?: string | number;
    } = {},
  ): Promise<boolean> {
    return (await this.#browser?.editor.confirm(id, options)) ?? false;
  }

  /** The id that the server has given for a `localId()`, once that is known. It tracks a signal. */
  serverId(localId: string): string | number | undefined {
    return this.#browser?.serverId(localId);
  }

  /** Deletes an entry, after any attempt in flight. Resolves `false` if it is gone already. */
  async discard(
    id: string,
    options: {
      /** Ends an attempt in flight, in any tab. The server may have applied it. Default: `false`. */
      abort?: boolean;
    } = {},
  ): Promise<boolean> {
    return (await this.#browser?.editor.discard(id, options)) ?? false;
  }

  /**
   * Tries again now, in every tab: after a sign-in, or if the owner changed and is no signal. It
   * also vouches for this tab's user, whose entries wait once another tab has shown a different one.
   */
  resume(): void {
    this.#browser?.resumeEverywhere();
  }

  async #send(request: OutboxRequest, author?: Author): Promise<OutboxReceipt> {
    if (!this.#browser) throw inertError();
    return this.#browser.send(request, author);
  }
}

function inertError(): Error {
  return new Error('ngx-xqueue: the outbox is inert on the server: it stores and sends nothing');
}
