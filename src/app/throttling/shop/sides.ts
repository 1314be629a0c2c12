import { provideHttpClient, withInterceptors } from '@angular/common/http';
import {
  createEnvironmentInjector,
  DestroyRef,
  EnvironmentInjector,
  type EnvironmentProviders,
  inject,
  runInInjectionContext,
} from '@angular/core';
import { autoThrottle } from 'ngx-xqueue/auto';
import { traceInterceptor } from '../trace-interceptor';
import { ProductSearch } from './product-search';
import { RowImport } from './row-import';

export interface Side {
  readonly title: string;
  readonly rowImport: RowImport;
  readonly productSearch: ProductSearch;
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
  return [
    createSide('Without the library', '/api/plain/shop', plain),
    createSide('With autoThrottle()', '/api/shop', throttled),
  ];
}

function createSide(title: string, api: string, httpClient: EnvironmentProviders): Side {
  const injector = createEnvironmentInjector([httpClient], inject(EnvironmentInjector));
  inject(DestroyRef).onDestroy(() => injector.destroy());
  return runInInjectionContext(injector, () => ({
    title,
    rowImport: new RowImport(`${api}/rows`),
    productSearch: new ProductSearch(`${api}/search`),
  }));
}
