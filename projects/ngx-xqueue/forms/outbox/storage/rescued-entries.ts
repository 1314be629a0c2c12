import {
  localKeysAfter,
  readLocalJson,
  tryWriteLocal,
  writeLocal,
} from '../../../browser/local-storage';
import { isReadable, type StoredBody, type StoredEntry } from './format';

interface RescuedEntry {
  /** Orders the entries: epoch milliseconds, made to rise with each entry of one page. */
  readonly order: number;
  readonly entry: StoredEntry;
  readonly body: StoredBody;
}

/**
 * Entries on their way to IndexedDB, kept in `localStorage`: the only storage that a page can still
 * write as it goes away. Where that is denied or full, nothing is rescued.
 */
export class RescuedEntries {
  readonly #prefix: string;
  #lastOrder = 0;

  constructor(name: string) {
    this.#prefix = `${name} rescued `;
  }

  /** `false` if the entry could not be kept. */
  add(entry: StoredEntry, body: StoredBody): boolean {
    this.#lastOrder = Math.max(entry.createdAt, this.#lastOrder + 0.001);
    const rescued: RescuedEntry = { order: this.#lastOrder, entry, body };
    return tryWriteLocal(this.#prefix + entry.id, JSON.stringify(rescued));
  }

  /** Whether the event tells of an entry that another page has rescued. */
  isAddedBy({ key, newValue }: StorageEvent): boolean {
    return newValue !== null && !!key?.startsWith(this.#prefix);
  }

  ids(): string[] {
    return localKeysAfter(this.#prefix);
  }

  /** Those of the entries that are still there and readable, oldest first. */
  read(ids: string[]): RescuedEntry[] {
    return ids.flatMap((id) => this.#parse(id) ?? []).sort((a, b) => a.order - b.order);
  }

  remove(id: string): void {
    writeLocal(this.#prefix + id, undefined);
  }

  #parse(id: string): RescuedEntry | undefined {
    const rescued: RescuedEntry = Object(readLocalJson(this.#prefix + id));
    const { entry } = rescued;
    return isReadable(entry) && Number.isFinite(entry.createdAt) ? rescued : undefined;
  }
}
