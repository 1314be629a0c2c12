import type { TabMessages } from './tab-messages';

/**
 * Which entries belong to a tab that is still open, of those that another entry could replace or
 * that have no owner yet. Only their own tab may decide about them.
 */
export class EntryHolders {
  readonly #own = new Set<string>();
  readonly #elsewhere = new Set<string>();
  #hasLeft = false;

  constructor(private readonly tabs: TabMessages) {
    tabs.listen((message) => {
      if (message.type === 'hello') {
        this.#tell('holds', [...this.#own]);
      } else if (message.type === 'holds') {
        for (const id of message.ids) this.#elsewhere.add(id);
      } else if (message.type === 'left') {
        for (const id of message.ids) this.#elsewhere.delete(id);
      }
    });
  }

  isOwn(id: string): boolean {
    return this.#own.has(id);
  }

  /** Whether the entry is this tab's, or no open tab's. */
  isFree(id: string): boolean {
    return this.#own.has(id) || !this.#elsewhere.has(id);
  }

  hold(id: string): void {
    this.#own.add(id);
    if (this.tabs.hasPeers) this.#tell('holds', [id]);
  }

  /** The entry is gone, or was never stored. */
  forget(id: string): void {
    this.#own.delete(id);
    this.#elsewhere.delete(id);
  }

  leave(): void {
    this.#tell('left', [...this.#own]);
    this.#hasLeft = true;
  }

  /** The page is back from the back/forward cache. */
  return(): void {
    if (!this.#hasLeft) return;
    this.#hasLeft = false;
    this.#elsewhere.clear();
    this.#tell('holds', [...this.#own]);
  }

  #tell(type: 'holds' | 'left', ids: string[]): void {
    if (ids.length && !this.#hasLeft) this.tabs.broadcast({ type, ids });
  }
}
