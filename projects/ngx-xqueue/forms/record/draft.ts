import { readLocalJson, tryWriteLocal, writeLocal } from '../../browser/local-storage';
import {
  apply,
  type Change,
  compose,
  isEmpty,
  isFields,
  isSameJson,
  overlay,
} from '../values/change';

/** The first format had no number. */
const VERSION = 2;

/**
 * The edits of one record that cannot be sent yet. They are in `localStorage`, the only storage that a
 * page can still write as it goes away. Each tab changes only the fields that it has put there.
 */
export class Draft {
  /** This tab's part. */
  #own: Change | undefined;

  /** `unclaimedKey` is where an app that did not name its users kept the same record's draft. */
  constructor(
    private readonly key: () => string,
    private readonly unclaimedKey: string,
  ) {}

  /** Whether what is stored is more, less or other than this tab's part. */
  get hasNews(): boolean {
    return !isSameJson(this.#read(), this.#own);
  }

  /** What this tab has last kept or adopted. */
  get own(): Change | undefined {
    return this.#own;
  }

  /** Takes over what is stored. */
  adopt(): Change | undefined {
    this.#own = this.#read();
    return this.#own;
  }

  isChangedBy({ key }: StorageEvent): boolean {
    return key === this.key();
  }

  /** Makes `change` this tab's part. Throws if storage is full or denied. */
  keep(change: Change): void {
    const own = isEmpty(change) ? undefined : { base: change.base, mine: change.mine };
    if (!own && !this.#own) return;
    const others = this.#readOthers();
    const all = others && own ? compose(others, own) : (own ?? others);
    writeLocal(
      this.key(),
      all && !isEmpty(all) ? JSON.stringify({ ...all, version: VERSION }) : undefined,
    );
    this.#own = own;
  }

  /** Such a draft was shown to whoever opened its record, so it becomes the first one's. */
  #claim(): unknown {
    const draft = readLocalJson(this.unclaimedKey);
    if (!draft || Object(draft).version) return undefined;
    if (tryWriteLocal(this.key(), JSON.stringify(draft)))
      tryWriteLocal(this.unclaimedKey, undefined);
    return draft;
  }

  /** A field of this tab's is another's once that has given it a new value. */
  #readOthers(): Change | undefined {
    const stored = this.#read();
    const own = this.#own;
    if (!stored || !own) return stored;
    const changedSince = { base: own.mine, mine: overlay(own, stored.mine, own.mine) };
    const withoutOwn = overlay(own, stored.base, stored.mine);
    return { base: stored.base, mine: apply(changedSince, withoutOwn) };
  }

  #read(): Change | undefined {
    const { base, mine } = Object(readLocalJson(this.key()) ?? this.#claim());
    return isFields(base) && isFields(mine) ? { base, mine } : undefined;
  }
}
