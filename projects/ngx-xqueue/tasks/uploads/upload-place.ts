import { localKeysAfter, readLocalJson, tryWriteLocal } from '../../browser/local-storage';

const PREFIX = 'ngx-xqueue upload ';
/** Servers drop unfinished uploads long before. */
const KEPT_MS = 30 * 86_400_000;

/** By key: `true` while a task of this page has the upload, and then the end of its lock. */
const claims = new Map<string, true | Promise<unknown>>();

/**
 * Where one task's upload is on the server. While the task holds the claim on its `key`, which no other
 * task or tab then gets, that is in `localStorage`, to outlast a reload.
 */
export class UploadPlace<Address> {
  address: Address | undefined;
  #claim: Promise<void> | undefined;
  #released: Promise<void> | undefined;
  /** Whether `address` is the one that the key stands for, so that another task may go on with it. */
  #isShared = false;
  #unlock: (() => void) | undefined;

  /** Without a `key`, only its own task goes on with it. */
  constructor(private readonly key: string | undefined) {}

  /** Does nothing more until `release`. */
  claim(): Promise<void> {
    this.#claim ??= this.#take();
    return this.#claim;
  }

  /** `undefined` forgets it. Storage that is denied or full costs only the resuming after a reload. */
  keep(address: Address | undefined): void {
    this.address = address;
    const text = address === undefined ? undefined : JSON.stringify({ address, at: Date.now() });
    if (this.#unlock) tryWriteLocal(PREFIX + this.key, text, storage());
  }

  release(): void {
    const unlock = (): void => {
      this.#unlock?.();
      this.#unlock = undefined;
    };
    this.#released = this.#claim?.then(unlock) ?? this.#released;
    this.#claim = undefined;
  }

  async #take(): Promise<void> {
    const { key } = this;
    await this.#released;
    this.#unlock = key === undefined ? undefined : await lock(key);
    if (this.#unlock) this.address ??= Object(readLocalJson(PREFIX + key, storage())).address;
    else if (this.#isShared) this.address = undefined;
    this.#isShared = !!this.#unlock;
  }
}

export function forgetOldUploads(): void {
  for (const key of localKeysAfter(PREFIX)) {
    if (Object(readLocalJson(PREFIX + key)).at < Date.now() - KEPT_MS)
      tryWriteLocal(PREFIX + key, undefined);
  }
}

/** Plain HTTP has no locks between tabs, so there each tab keeps its own. */
function storage(): Pick<Window, 'localStorage'> {
  return navigator.locks
    ? window
    : {
        get localStorage() {
          return sessionStorage;
        },
      };
}

/** Gives the function that ends the claim, or `undefined` if someone has it. */
async function lock(key: string): Promise<(() => void) | undefined> {
  const earlier = claims.get(key);
  if (earlier === true) return undefined;
  claims.set(key, true);
  await earlier;
  return new Promise((resolve) => {
    const hold = (isFree: unknown): Promise<void> =>
      new Promise((unlock) => {
        const end = (): void => {
          claims.set(key, ended);
          void ended.then(() => claims.get(key) === ended && claims.delete(key));
          unlock();
        };
        if (!isFree) end();
        resolve(isFree ? end : undefined);
      });
    const ended: Promise<unknown> =
      navigator.locks
        ?.request(PREFIX + key, { ifAvailable: true }, hold)
        .catch(() => hold(false)) ?? hold(true);
  });
}
