import {
  ɵapply,
  type ɵChange,
  ɵcompose,
  ɵisEmpty,
  ɵisFields,
  ɵisSameJson,
  ɵoverlay,
} from 'ngx-xqueue/forms/private';

/**
 * The edits of one record that cannot be sent yet. They are in `localStorage`, the only storage that a
 * page can still write as it goes away. Each tab changes only the fields that it has put there.
 */
export class Draft {
  /** This tab's part. */
  #own: ɵChange | undefined;

  constructor(private readonly key: () => string) {}

  /** Whether what is stored is more, less or other than this tab's part. */
  get hasNews(): boolean {
    return !ɵisSameJson(this.#read(), this.#own);
  }

  /** What this tab has last kept or adopted. */
  get own(): ɵChange | undefined {
    return this.#own;
  }

  /** Takes over what is stored. */
  adopt(): ɵChange | undefined {
    this.#own = this.#read();
    return this.#own;
  }

  isChangedBy({ key }: StorageEvent): boolean {
    return key === this.key();
  }

  /** Makes `change` this tab's part. Throws if storage is full or denied. */
  keep(change: ɵChange): void {
    const own = ɵisEmpty(change) ? undefined : { base: change.base, mine: change.mine };
    if (!own && !this.#own) return;
    const others = this.#readOthers();
    const all = others && own ? ɵcompose(others, own) : (own ?? others);
    if (!all || ɵisEmpty(all)) localStorage.removeItem(this.key());
    else localStorage.setItem(this.key(), JSON.stringify(all));
    this.#own = own;
  }

  /** A field of this tab's is another's once that has given it a new value. */
  #readOthers(): ɵChange | undefined {
    const stored = this.#read();
    const own = this.#own;
    if (!stored || !own) return stored;
    const changedSince = { base: own.mine, mine: ɵoverlay(own, stored.mine, own.mine) };
    const withoutOwn = ɵoverlay(own, stored.base, stored.mine);
    return { base: stored.base, mine: ɵapply(changedSince, withoutOwn) };
  }

  #read(): ɵChange | undefined {
    try {
      const { base, mine } = JSON.parse(localStorage.getItem(this.key()) ?? '');
      return ɵisFields(base) && ɵisFields(mine) ? { base, mine } : undefined;
    } catch {
      return undefined;
    }
  }
}
