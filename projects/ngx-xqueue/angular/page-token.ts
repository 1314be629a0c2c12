import { DestroyRef, DOCUMENT, inject, InjectionToken } from '@angular/core';
import { Page } from '../browser/page';

export const PAGE = new InjectionToken<Page>('ngx-xqueue page', { factory: createPage });

/** A page that ends with the injection context. */
export function createPage(): Page {
  const page = new Page(inject(DOCUMENT));
  inject(DestroyRef).onDestroy(() => page.destroy());
  return page;
}
