import {
  DestroyRef,
  DOCUMENT,
  effect,
  EnvironmentInjector,
  inject,
  Injectable,
  InjectionToken,
  runInInjectionContext,
  signal,
  untracked,
} from '@angular/core';
import type { UserSource } from '../../queue/port/user-source';
import { Listeners } from '../../util/listeners';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import { QUEUE_OVERRIDES } from '../binding/queue-overrides';
import { listen } from '../listen';
import { OwnerNotice } from './owner-notice';

/** A user's id. `null` is nobody, and `undefined` is not known yet. */
export type OwnerId = string | null | undefined;

/** Whoever made an edit. An `id` that is not known yet is filled in once it is. */
export interface Author {
  id: OwnerId;
}

/** The function of each `withOwner`. */
export const OWNER_READERS = new InjectionToken<(() => OwnerId)[]>('ngx-xqueue owner');

/** Tells this app from others on its origin. The outbox gives its name. */
export const OWNER_SCOPE = new InjectionToken<string>('ngx-xqueue owner scope');

/** Knows who is signed in, and whether a request would go out as that user. */
@Injectable({ providedIn: 'root' })
export class Owner implements UserSource {
  readonly #injector = inject(EnvironmentInjector);
  readonly #read = injectOnlyReader();
  readonly #notice = new OwnerNotice(
    inject(DOCUMENT).defaultView,
    inject(OWNER_SCOPE, { optional: true }) ?? '',
  );
  readonly #listeners = new Listeners();
  /** Rises with each change that no signal of the app's may tell of. */
  readonly #revision = signal(0);
  #author: Author = { id: undefined };
  #lastKnown: OwnerId;
  #hasUntoldChange = false;

  constructor() {
    if (!this.#read) return;
    effect(() => {
      this.current();
      untracked(() => this.#tellOfChange());
    });
    listen(inject(DOCUMENT).defaultView, 'storage', (event) => {
      if (this.#notice.isChangedBy(event as StorageEvent)) this.recheck();
    });
    inject(DestroyRef).onDestroy(() => this.#listeners.clear());
  }

  /** Whether the app has `withOwner`. Without it, the owner is nobody. */
  get isNamed(): boolean {
    return !!this.#read;
  }

  /** Reactive. Throws what the app's function throws, and a `TypeError` for a bad result. */
  current(): OwnerId {
    this.#revision();
    if (!this.#read) return null;
    if (this.#injector.destroyed) return this.#author.id;
    const id = runInInjectionContext(this.#injector, this.#read);
    return id === null || id === undefined ? id : check('owner()', id, rules.string);
  }

  /** The author of an edit that is made now. Tracks no signal. */
  author(): Author {
    const id = untracked(() => this.current());
    if (id !== this.#author.id) this.#changeTo(id);
    return this.#author;
  }

  /** The same, or an author not known yet while the app's function fails. */
  authorOrUnknown(): Author {
    try {
      return this.author();
    } catch {
      // The effect reports it.
      if (this.#author.id !== undefined) this.#author = { id: undefined };
      return this.#author;
    }
  }

  /** Whether a request that is sent now would go out as `id`. */
  canSendAs(id: OwnerId): boolean {
    return this.isCurrent(id) && !this.isDisplaced();
  }

  /** Whether this tab takes `id` for the signed-in user. Nobody is, while the app cannot tell. */
  isCurrent(id: OwnerId): boolean {
    return id === this.authorOrUnknown().id && id !== undefined;
  }

  /** Whether another tab has said that this tab's user has given way to another, cookie and all. */
  isDisplaced(): boolean {
    const { id } = this.#author;
    return typeof id === 'string' && this.#notice.contradicts(id);
  }

  watchUser(): () => boolean {
    const author = this.authorOrUnknown();
    const wasDisplaced = this.isDisplaced();
    return () => {
      const { id = author.id } = this.authorOrUnknown();
      return id !== author.id || (!wasDisplaced && this.isDisplaced());
    };
  }

  /** The app vouches for this tab's user, whatever other tabs have said. */
  confirm(): void {
    this.#notice.dismiss();
    this.recheck();
  }

  /** Tells the listeners to look again. */
  recheck(): void {
    untracked(() => {
      this.#revision.update((revision) => revision + 1);
      this.#hasUntoldChange = true;
      this.#tellOfChange();
    });
  }

  /** Calls `listener` when an answer of this class may have changed. Returns a function to stop. */
  onChange(listener: () => void): () => void {
    return this.#listeners.add(listener);
  }

  #changeTo(id: OwnerId): void {
    if (this.#author.id === undefined) this.#author.id = id;
    else this.#author = { id };
    if (!this.#read) return;
    // A tab that starts with nobody may only be loading its user.
    const isSignOut = id === null && typeof this.#lastKnown === 'string';
    if (typeof id === 'string' || isSignOut) this.#notice.post(id);
    if (id !== undefined) this.#lastKnown = id;
    this.#hasUntoldChange = true;
    // The caller may be in the middle of work that a listener would change.
    queueMicrotask(() => this.#hasUntoldChange && this.recheck());
  }

  #tellOfChange(): void {
    this.authorOrUnknown();
    if (!this.#hasUntoldChange) return;
    this.#hasUntoldChange = false;
    this.#listeners.tell();
  }
}

/** The `Owner`, for a `feature` that keeps or sends something later. Throws unless the app names its users. */
export function injectOwner(feature: string): Owner {
  const owner = inject(Owner);
  if (owner.isNamed || inject(QUEUE_OVERRIDES).allowsNoOwner) return owner;
  throw new Error(
    `ngx-xqueue: ${feature} has to know whose work it keeps. Give provideXQueue the feature withOwner(() => signedInUserId()), or withOwner(() => null) if the app has no sign-in.`,
  );
}

function injectOnlyReader(): (() => OwnerId) | undefined {
  const readers = new Set(inject(OWNER_READERS, { optional: true }));
  if (readers.size <= 1) return [...readers][0];
  throw new TypeError('ngx-xqueue: the owner is given more than once. Keep one withOwner().');
}
