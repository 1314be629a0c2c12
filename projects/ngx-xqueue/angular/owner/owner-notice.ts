import { readLocal, tryWriteLocal } from '../../browser/local-storage';

/**
 * The last user that any tab has seen sign in or out. It is in `localStorage`, which a tab can read
 * at the moment of sending, and after it was frozen or cached. Where that is denied, tabs do not
 * hear of each other's users.
 */
export class OwnerNotice {
  readonly #window: Window | null;
  readonly #key: string;
  /** The notice that this tab has posted or dismissed. */
  #known: string | undefined;

  constructor(window: Window | null, scope: string) {
    this.#window = window;
    this.#key = `ngx-xqueue owner ${scope}`.trim();
  }

  post(id: string | null): void {
    tryWriteLocal(this.#key, JSON.stringify(id), this.#window);
    // If that has failed, this tab must not take the old notice for news.
    this.dismiss();
  }

  dismiss(): void {
    this.#known = readLocal(this.#key, this.#window);
  }

  /** Whether another tab has since posted a user other than `id`. */
  contradicts(id: string): boolean {
    const notice = readLocal(this.#key, this.#window);
    return notice !== undefined && notice !== this.#known && notice !== JSON.stringify(id);
  }

  isChangedBy({ key }: StorageEvent): boolean {
    return key === this.#key || key === null;
  }
}
