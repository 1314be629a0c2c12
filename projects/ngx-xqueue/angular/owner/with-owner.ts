import { inject, provideEnvironmentInitializer } from '@angular/core';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import type { XQueueFeature } from '../providers/x-queue-feature';
import { Owner, OWNER_READERS } from './owner';
import { USERS } from './users-token';

/**
 * A feature of `provideXQueue` that names the signed-in user, which autosave, records and the
 * outbox need. An app with no sign-in gives `() => null`. An edit belongs to whoever made it, and waits while anyone else is signed in. A write
 * that waits in the throttle fails unsent when the user changes.
 *
 * `owner` runs in the injection context, and should read a signal. It gives the user's id, `null`
 * for nobody, or `undefined` while that is not known yet: nothing is sent then, and edits go to
 * whoever it turns out to be.
 *
 * @example
 * const userId = signal<string | null | undefined>(undefined);
 * const providers = [provideXQueue(withOwner(userId))];
 */
export function withOwner(owner: () => string | null | undefined): XQueueFeature {
  check('owner', owner, rules.function);
  return {
    ɵproviders: [
      { provide: OWNER_READERS, multi: true, useValue: owner },
      Owner,
      { provide: USERS, useExisting: Owner },
      // Other tabs have to hear of a sign-in, even if this one saves nothing.
      provideEnvironmentInitializer(() => inject(Owner)),
    ],
  };
}
