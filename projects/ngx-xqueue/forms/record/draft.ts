import { readLocalJson, tryWriteLocal, writeLocal } from '../../browser/local-storage';
import type { RecordChannel, RecordTerms } from '../outbox/records/record-channel';
import {
  apply,
  type Change,
  compose,
  fieldOf,
  type Fields,
  isEmpty,
  isFields,
  isSameJson,
  mapFields,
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

  /** `fields` gives those that this tab's form has. The others stay for a form that can judge them. */
  constructor(
    private readonly channel: RecordChannel,
    private readonly terms: RecordTerms,
    private readonly fields: () => Fields,
  ) {}

  /** Whether what is stored is more, less or other than this tab's part. */
  get hasNews(): boolean {
    return !isSameJson(this.#readShowable(), this.#own);
  }

  /** What this tab has last kept or adopted. */
  get own(): Change | undefined {
    return this.#own;
  }

  /** Takes over what is stored, but for the fields that `except` changes. */
  adopt(except: (stored: Change) => Change): Change | undefined {
    const stored = this.#readShowable();
    const own = stored && { ...stored, mine: overlay(except(stored), stored.base, stored.mine) };
    this.#own = own && !isEmpty(own) ? own : undefined;
    return this.#own;
  }

  isChangedBy({ key }: StorageEvent): boolean {
    return key === this.#key();
  }

  /** Makes `change` this tab's part. Throws if storage is full or denied. */
  keep(change: Change): void {
    const own = isEmpty(change) ? undefined : { base: change.base, mine: change.mine };
    if (!own && !this.#own) return;
    const others = this.#readOthers();
    const all = others && own ? compose(others, own) : (own ?? others);
    writeLocal(
      this.#key(),
      all && !isEmpty(all)
        ? JSON.stringify({ ...all, url: this.terms.url, version: VERSION })
        : undefined,
    );
    this.channel.noteDraft();
    this.#own = own;
  }

  #key(): string {
    return this.channel.keyFor(this.terms.author.id);
  }

  #readShowable(): Change | undefined {
    const stored = this.#read();
    const mine = stored && within(this.fields(), stored);
    return mine && !isSameJson(mine, stored.base) ? { base: stored.base, mine } : undefined;
  }

  /** The draft of an app that did not name its users was shown to anyone, so it becomes the first one's. */
  #claim(): unknown {
    const unclaimedKey = this.channel.keyFor(null);
    const draft = readLocalJson(unclaimedKey);
    if (!draft || Object(draft).version) return undefined;
    if (tryWriteLocal(this.#key(), JSON.stringify(draft))) tryWriteLocal(unclaimedKey, undefined);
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
    const { base, mine } = Object(readLocalJson(this.#key()) ?? this.#claim());
    return isFields(base) && isFields(mine) ? { base, mine } : undefined;
  }
}

/** The base, with the change only in these fields. */
function within(fields: Fields, { base, mine }: Change): Fields {
  return mapFields([base, mine], (key) => {
    const [shape, from, to] = [fields, base, mine].map((all) => fieldOf(all, key));
    if (shape === undefined) return from;
    const isGroup = isFields(shape) && Object.keys(shape).length && isFields(from) && isFields(to);
    return isGroup ? within(shape, { base: from, mine: to }) : to;
  });
}
