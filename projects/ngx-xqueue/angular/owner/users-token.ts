import { InjectionToken } from '@angular/core';
import type { UserSource } from '../../queue/port/user-source';

/** The `Owner`, for code that must not import it. Inject it as optional: `withOwner` provides it. */
export const USERS = new InjectionToken<UserSource>('ngx-xqueue users');
