import { DestroyRef, inject, NgZone } from '@angular/core';
import { QUEUE_OVERRIDES } from '../angular/binding/queue-overrides';
import { localKeysAfter, writeLocal } from '../browser/local-storage';
import type { OutboxSandbox } from '../forms/outbox/sandbox';
import { MemoryConnection } from './memory-connection';
import { nextMacrotask } from './next-macrotask';

/** An outbox of which nothing outlasts the spec. Needs an injection context. */
export function createSandbox(): OutboxSandbox {
  const name = `ngx-xqueue-spec-${Math.random()}`;
  const zone = inject(NgZone);
  const pendingTasks = inject(QUEUE_OVERRIDES).pendingTasks!;
  const beginWork = (): (() => void) => {
    const release = pendingTasks.add();
    return () => zone.runOutsideAngular(() => void nextMacrotask().then(release));
  };
  inject(DestroyRef).onDestroy(() => {
    for (const rest of localKeysAfter(name)) writeLocal(name + rest, undefined);
  });
  return { name, connection: new MemoryConnection(beginWork), beginWork };
}
