import type { ɵPageLifecycle } from 'ngx-xqueue/private/storage';
import type { CapturedBody } from './body';
import type { StoredBody } from './format';

/**
 * Gives a body's record, for which it may have to read files. It starts again if the page goes away
 * meanwhile: in the back/forward cache, WebKit fails a read and Firefox never ends it.
 */
export async function readBody(captured: CapturedBody, page: ɵPageLifecycle): Promise<StoredBody> {
  if (typeof captured !== 'function') return captured;
  for (;;) {
    while (page.isAway) await page.nextChange();
    const body = await unlessPageChanges(captured(), page);
    if (body) return body;
  }
}

function unlessPageChanges<T>(work: Promise<T>, page: ɵPageLifecycle): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const stopWatching = page.onChange(() => {
      stopWatching();
      resolve(undefined);
    });
    work.then(resolve, reject).finally(stopWatching);
  });
}
