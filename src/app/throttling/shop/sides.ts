import { provideHttpClient, withInterceptors } from '@angular/common/http';
import {
  createEnvironmentInjector,
  DestroyRef,
  EnvironmentInjector,
  type EnvironmentProviders,
  inject,
  runInInjectionContext,
} from '@angular/core';
import { injectQueue, provideXQueue, withQueue, type XQueueRef } from 'ngx-xqueue';
import { autoThrottle } from 'ngx-xqueue/auto';
import { traceInterceptor } from '../trace-interceptor';
import { ProductSearch } from './product-search';
import { RowImport } from './row-import';

export interface Side {
  readonly title: string;
  readonly rowImport: RowImport;
  readonly productSearch: ProductSearch;
  readonly queue: XQueueRef | undefined;
}

/**
 * The same import and search twice. Each side has an `HttpClient` of its own, so the rest of the
 * demo's set-up has no part in the comparison. They stop with the injection context.
 */
export function createSides(): readonly Side[] {
  const plain = provideHttpClient(withInterceptors([traceInterceptor]));
  const throttled = provideHttpClient(
    withInterceptors([autoThrottle({ match: '/api/shop' }), traceInterceptor]),
  );
  const named = provideXQueue(withQueue('api'));
  return [
    createSide('Without the library', '/api/plain/shop', plain),
    createSide('With autoThrottle()', '/api/shop', throttled, named),
  ];
}

function createSide(
  title: string,
  api: string,
  httpClient: EnvironmentProviders,
  queue?: EnvironmentProviders,
): Side {
  const injector = createEnvironmentInjector(
    [httpClient, queue ?? []],
    inject(EnvironmentInjector),
  );
  inject(DestroyRef).onDestroy(() => injector.destroy());
  return runInInjectionContext(injector, () => ({
    title,
    rowImport: new RowImport(`${api}/rows`),
    productSearch: new ProductSearch(`${api}/search`),
    queue: queue && injectQueue('api'),
  }));
}
