import { untracked } from '@angular/core';
import { runIn, type ZoneLike } from '../../angular/zone';
import type { QueueLike } from '../../queue/queue-like';

/** Gives a function that runs a later step as if the caller had: in its zone, and with its task's slot. */
export function bindCaller(
  queue: QueueLike | undefined,
  zone: ZoneLike | undefined,
): (step: () => void) => void {
  const withSlot = queue?.ɵport.bindCaller();
  return (step) => untracked(() => runIn(zone, () => (withSlot ? withSlot(step) : step())));
}
