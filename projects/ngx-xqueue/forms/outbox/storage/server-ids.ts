import { signal, untracked } from '@angular/core';
import { replaceLocalIds, type ServerId } from '../../values/local-id';
import { asGiven } from './create-entry';
import type { Database } from './database';
import type { Address } from './address';
import type { KnownId } from './format';
import type { TabMessages } from './tab-messages';

/** What the server has made of local ids, and of records' addresses. Its methods that read are reactive. */
export class ServerIds {
  readonly #known = new Map<string, KnownId>();
  /** A record keeps the lane of the address at which it was first edited. */
  readonly #firstAddresses = new Map<string, string>();
  readonly #movedTo = new Map<string, string>();
  readonly #revision = signal(0);

  constructor(
    private readonly database: Database,
    private readonly tabs: TabMessages,
    private readonly onNews: () => void,
  ) {
    tabs.listen((message) => message.type === 'id' && this.take([message.known]));
  }

  idOf(name: string): ServerId | undefined {
    this.#revision();
    return this.#known.get(name)?.id;
  }

  /** Whether its creation has been given up. */
  isDiscarded(name: string): boolean {
    return this.#known.has(name) && this.idOf(name) === undefined;
  }

  substitute<T>(data: T): T {
    this.#revision();
    return this.#known.size ? replaceLocalIds(data, (name) => this.idOf(name)) : data;
  }

  /** Where a request for this address has to go. */
  realAddress({ url, resolvedUrl }: Address): Address {
    const real = this.substitute(this.#movedTo.get(resolvedUrl) ?? resolvedUrl);
    if (real === resolvedUrl) return { url, resolvedUrl };
    const given = this.substitute(url);
    if (real === this.substitute(resolvedUrl)) return { url: given, resolvedUrl: real };
    return { url: asGiven(real, url), resolvedUrl: real };
  }

  /** One name for a record, before and after its creation. */
  firstAddress(resolvedUrl: string): string {
    return this.#firstAddresses.get(this.substitute(resolvedUrl)) ?? resolvedUrl;
  }

  /** Stores it, and tells every tab. */
  async save(news: Omit<KnownId, 'at'>): Promise<void> {
    const known = { ...news, at: Date.now() };
    await this.database.saveId(known);
    this.tabs.broadcast({ type: 'id', known });
    this.take([known]);
  }

  take(all: readonly KnownId[]): void {
    if (!all.length) return;
    for (const known of all) this.#known.set(known.name, known);
    untracked(() => {
      for (const { name, from, to } of all) {
        if (from && to) this.#movedTo.set(from, to);
        if (from === name && !to) this.#forgetMoves(from);
        if (from) this.#firstAddresses.set(to ?? this.substitute(from), from);
      }
      this.#revision.update((revision) => revision + 1);
      this.onNews();
    });
  }

  /** Whether the record that was first edited at this address is now at another. */
  hasMoved(resolvedUrl: string): boolean {
    return (this.#movedTo.get(resolvedUrl) ?? resolvedUrl) !== resolvedUrl;
  }

  /** The names of those from before this time. */
  olderThan(time: number): string[] {
    return [...this.#known.values()].filter(({ at }) => at < time).map(({ name }) => name);
  }

  /** Another record has taken the address. */
  #forgetMoves(from: string): void {
    this.#movedTo.delete(from);
    for (const [to, first] of this.#firstAddresses)
      if (first === from) this.#firstAddresses.delete(to);
  }
}
