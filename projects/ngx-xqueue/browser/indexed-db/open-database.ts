import { noop } from '../../util/reporting';
import type { Page } from '../page';
import { resultOf, tryAbort } from './transaction';

export interface OpenOptions {
  /** The IndexedDB database. */
  readonly name: string;
  /** Creates the object stores of a new database. */
  readonly createStores: (database: IDBDatabase) => void;
  readonly page: Page;
}

/**
 * Opens a database, and creates it if it is new. No other page can open it during its creation, so a
 * page that goes away gives the request up, and must not wait for its result.
 */
export async function openDatabase({
  name,
  createStores,
  page,
}: OpenOptions): Promise<IDBDatabase> {
  if (!globalThis.indexedDB) {
    throw new Error(`ngx-xqueue: the database "${name}" needs IndexedDB, which is missing here`);
  }
  // With no version asked for, a database that a later release has upgraded opens too.
  const request = indexedDB.open(name);
  let isCreationAborted = false;

  const giveUpIfAway = (): void => {
    // In WebKit a request is done before its event fires, which in a cached page is too late.
    if (!page.isAway || request.readyState !== 'done' || request.error) return;
    if (request.transaction) isCreationAborted ||= tryAbort(request.transaction);
    // WebKit keeps the others waiting while this is open, even if the creation has ended.
    request.result.close();
  };
  request.onupgradeneeded = () => {
    giveUpIfAway();
    if (!isCreationAborted) createStores(request.result);
  };

  const stopWatching = page.onChange(giveUpIfAway);
  const channel = evictCachedOpeners(name);
  try {
    return await resultOf(request);
  } finally {
    stopWatching();
    channel?.close();
  }
}

/**
 * A request to open a database cannot be withdrawn. If its page goes into the back/forward cache
 * before it has created the stores, Chromium makes all later requests wait for that page. A message
 * evicts a cached page, so each page keeps this channel while it opens, and tells the earlier ones.
 */
function evictCachedOpeners(name: string): BroadcastChannel | undefined {
  if (!globalThis.BroadcastChannel) return undefined;
  const channel = new BroadcastChannel(`${name} opening`);
  channel.onmessage = noop;
  channel.postMessage(null);
  return channel;
}
