import type { Page } from '../../../browser/page';
import { xTimeout } from '../../../promises/timeout';
import type { CapturedBody } from './body';
import type { StoredBody } from './format';

/**
 * Gives a body's record, for which it may have to read files. It starts again if the page goes away
 * meanwhile: in the back/forward cache, WebKit fails a read and Firefox never ends it.
 */
export async function readBody(captured: CapturedBody, page: Page): Promise<StoredBody> {
  if (typeof captured !== 'function') return captured;
  for (;;) {
    while (page.isAway) await page.nextChange();
    const { departure } = page;
    try {
      return await xTimeout(captured(), { milliseconds: Infinity, signal: departure });
    } catch (error) {
      if (!departure.aborted) throw error;
    }
  }
}
