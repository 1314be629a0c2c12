import { readLocal, tryWriteLocal } from '../../browser/local-storage';

const STORAGE_PREFIX = 'ngx-xqueue tus ';

/** One attempt's hold on the address of a file's upload. */
export interface UploadAddress {
  /** Where an earlier attempt left off, if one did. */
  readonly url: string | undefined;
  /** The server has the upload at this address. */
  keep(url: string): void;
  /** The attempt has failed, and another may go on from it. */
  release(): void;
  /** The upload is finished. */
  forget(): void;
}

/**
 * The addresses of an endpoint's unfinished uploads. Those of files outlast a reload, in
 * `localStorage`. tus-js-client's own store would take two Blobs of one size for the same, ignore
 * the metadata, and fail an upload when the storage is full.
 */
export class UploadAddresses {
  readonly #inMemory = new WeakMap<Blob, Map<string, string>>();
  /** A file that is on a list twice must not write to one upload twice at once. */
  readonly #inUse = new Set<string | undefined>();

  constructor(private readonly endpoint: string) {}

  take(file: Blob, metadata: Record<string, string>): UploadAddress {
    const { name, lastModified } = file as Partial<File>;
    const key = JSON.stringify([this.endpoint, name, file.size, lastModified, metadata]);
    const known = this.#inMemory.get(file) ?? new Map<string, string>();
    this.#inMemory.set(file, known);
    // Nothing tells one Blob from another after a reload.
    const isKept = file instanceof File;
    const stored = (): string | undefined => (isKept ? readLocal(STORAGE_PREFIX + key) : undefined);
    // Storage that is denied or full costs only the resuming after a reload.
    const store = (text: string | undefined): unknown =>
      isKept && tryWriteLocal(STORAGE_PREFIX + key, text);

    let url = known.get(key) ?? stored();
    if (this.#inUse.has(url)) url = undefined;
    if (url) this.#inUse.add(url);
    const release = (): void => void this.#inUse.delete(url);
    return {
      url,
      release,
      keep: (kept) => {
        release();
        url = kept;
        this.#inUse.add(kept);
        known.set(key, kept);
        store(kept);
      },
      forget: () => {
        release();
        if (known.get(key) === url) known.delete(key);
        if (stored() === url) store(undefined);
      },
    };
  }
}
