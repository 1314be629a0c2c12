import { noop } from '../../../util/reporting';
import type { OutboxContext } from '../outbox-context';
import { randomUuid } from '../storage/idempotency-key';

/** This tab's hold on a lane, as all tabs know it. */
export interface Hold {
  release(): void;
  /** By the time that this resolves, any theft has been reported. */
  check(): Promise<unknown>;
}

/** Where the tabs of one outbox agree on who holds a lane. */
export interface LockStore {
  /** Waits for the lane until `signal` aborts. Without one, it takes the lane from its holder. */
  request(laneKey: string, signal: AbortSignal | undefined, onStolen: () => void): Promise<Hold>;
  /** A name for the holder, or `'nobody'`. */
  holderOf(laneKey: string): Promise<string>;
}

/** Web Locks, which browsers have only on HTTPS. */
export function webLocks(name: string): LockStore {
  const { locks } = navigator;
  // News of a theft arrives before the answer to a query.
  const check = (): Promise<unknown> => locks.query();
  return {
    request: (laneKey, signal, onStolen) =>
      new Promise((resolve, reject) => {
        let onEnd: (error: unknown) => void = reject;
        const hold = (): Promise<void> =>
          new Promise((release) => {
            onEnd = onStolen;
            resolve({ release: () => release(), check });
          });
        const options = signal ? { signal } : { steal: true };
        locks.request(`${name} ${laneKey}`, options, hold).catch((error) => onEnd(error));
      }),
    async holderOf(laneKey) {
      const { held = [] } = await locks.query();
      return held.find((lock) => lock.name === `${name} ${laneKey}`)?.clientId ?? 'nobody';
    },
  };
}

/** A record in the database. That of a page which has ended stays, until another tab takes the lane over. */
export function storedLocks({ database, tabs }: OutboxContext): LockStore {
  const holderOf = async (laneKey: string): Promise<string> =>
    (await database.setHolder(laneKey, undefined, () => false)) ?? 'nobody';

  async function request(
    laneKey: string,
    signal: AbortSignal | undefined,
    onStolen: () => void,
  ): Promise<Hold> {
    const own = randomUuid();
    const announce = (): void => tabs.broadcast({ type: 'holder', laneKey });
    let onNews: () => unknown = noop;
    const stopListening = tabs.listen((message) => {
      if (message.type === 'holder' && message.laneKey === laneKey) onNews();
    });
    signal?.addEventListener('abort', () => onNews());
    try {
      const former = signal ? undefined : await holderOf(laneKey);
      for (;;) {
        const news = new Promise<void>((resolve) => (onNews = resolve));
        signal?.throwIfAborted();
        const holder = await database.setHolder(laneKey, own, (now) => !now || now === former);
        if (holder === own) break;
        if (!signal) throw new Error('ngx-xqueue: another tab has taken the lane over first');
        await news;
      }
    } catch (error) {
      stopListening();
      // Only delivery makes room on a full disk.
      if (Object(error).name === 'QuotaExceededError')
        return { release: noop, check: async () => true };
      throw error;
    }
    const check = async (): Promise<unknown> => (await holderOf(laneKey)) === own || onStolen();
    onNews = () => check().catch(noop);
    if (!signal) announce();
    const release = (): void => {
      stopListening();
      onNews = noop;
      database.setHolder(laneKey, undefined, (now) => now === own).then(announce, noop);
    };
    return { release, check };
  }

  return { request, holderOf };
}
