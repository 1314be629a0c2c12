import { isPlatformBrowser } from '@angular/common';
import { inject, InjectionToken, PLATFORM_ID } from '@angular/core';
import { injectOwner } from '../../angular/owner/owner';
import { BrowserOutbox } from './browser-outbox';
import { injectOutboxSettings } from './options';

/** What does the work of `XOutbox` and of records. It is `null` on the server. */
export const BROWSER_OUTBOX = new InjectionToken<BrowserOutbox | null>(
  'ngx-xqueue browser outbox',
  {
    factory: createBrowserOutbox,
  },
);

/** Throws unless the app has `withOutbox` and `withOwner`. */
export function createBrowserOutbox(): BrowserOutbox | null {
  const settings = injectOutboxSettings();
  injectOwner('the outbox');
  return isPlatformBrowser(inject(PLATFORM_ID)) ? new BrowserOutbox(settings) : null;
}
