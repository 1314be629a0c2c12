import { systemClock } from '../../../util/system-clock';
import type { OutboxContext } from '../outbox-context';
import type { EntryRecords } from '../storage/records';
import type { EntryDelivery } from './entry-delivery';
import type { LaneLock } from './lane-lock';

/** After this long a lane gives its lock to any tab that waits, once its attempt has ended. */
const TURN_MS = { amongTabs: 100, alone: 1000 };

export interface Turn {
  readonly laneKey: string;
  readonly lock: LaneLock;
  /** Whether the turn should end before the next entry. */
  shouldYield(): boolean;
}

/**
 * Delivers a lane's entries one after another, with one transaction between two requests. Rejects
 * with `TryAgain` after a failed attempt, and with the cause if storage fails.
 */
export async function takeTurn(
  { database, cache, tabs }: OutboxContext,
  delivery: EntryDelivery,
  { laneKey, lock, shouldYield }: Turn,
): Promise<void> {
  const endsAt = systemClock.now() + (tabs.hasPeers ? TURN_MS.amongTabs : TURN_MS.alone);
  const first = cache.first(laneKey);
  if (first?.entry.state !== 'waiting') return;
  let item = first;
  // Another tab may have sent, parked or changed it while this one waited for the lock.
  let records: EntryRecords | undefined = await database.read(item);
  let isMarked = records.firstSentAt !== undefined;

  try {
    while (records) {
      const response = await delivery.deliver(item, records, isMarked, lock);
      if (!response) return;
      await lock.confirm();
      if (!cache.has(item)) return;

      const next = cache.firstAfter(item);
      if (next?.entry.state !== 'waiting' || systemClock.now() >= endsAt || shouldYield()) {
        await database.delete(item);
        return cache.announceRemoval(item, { status: 'delivered', response });
      }
      isMarked = true;
      records = await database.deleteAndRead(item, next);
      cache.announceRemoval(item, { status: 'delivered', response });
      item = next;
    }
  } catch (error) {
    // A turn that has lost its lock has not failed: the lane asks for another.
    if (!lock.signal.aborted) throw error;
  } finally {
    if (item.entry.state === 'sending') cache.updateLocal(item, { state: 'waiting' });
  }
}
