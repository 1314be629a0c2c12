import type { HttpResponseBase } from '@angular/common/http';
import type { EntryWriter } from '../entry-writer';
import type { OutboxContext } from '../outbox-context';
import type { CachedEntry, EntryCache } from '../storage/entry-cache';
import { laneKeyOfRecord, type StoredEntry } from '../storage/format';

/** Gives a delivered entry's new ETag to those behind it that were made on the same old one. */
export async function passTagOn(
  { cache }: OutboxContext,
  writer: EntryWriter,
  item: CachedEntry,
  delivered: StoredEntry,
  response: HttpResponseBase,
): Promise<void> {
  const tag = delivered.ifMatch === '*' ? null : response.headers.get('ETag');
  if (!tag || tag === delivered.ifMatch) return;
  item.succession = { delivered, tag };
  await writer.whenStored(() => cache.load());
  for (const later of cache.behind(item).filter(({ hasTag }) => hasTag)) {
    await cache.update(later, (entry) => ({
      entry: isMadeOnSame(entry, delivered) ? { ...entry, ifMatch: tag } : entry,
    }));
  }
}

/** The same for a new entry, while the delivered one is being deleted and the app cannot know of it. */
export function nextTagFor(entry: StoredEntry, cache: EntryCache): { ifMatch?: string } {
  if (entry.ifMatch === undefined) return {};
  const succession = cache.first(laneKeyOfRecord(entry))?.succession;
  return succession && isMadeOnSame(entry, succession.delivered) ? { ifMatch: succession.tag } : {};
}

/** Two records in one lane may both be at `"1"`, so one address has to lie within the other. */
function isMadeOnSame(entry: StoredEntry, delivered: StoredEntry): boolean {
  const [a, b] = [entry, delivered].map(({ resolvedUrl }) =>
    resolvedUrl.replace(/\/?([?#].*)?$/, '/'),
  );
  return entry.ifMatch === delivered.ifMatch && (a.startsWith(b) || b.startsWith(a));
}
