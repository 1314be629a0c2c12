import { SchematicsException } from '@angular-devkit/schematics';

/** Imports an export of the interceptor's entry point, and gives the name to use for it. */
type Use = (name: string) => string;

/** An interceptor that `ng add` can write, in its two forms. */
export interface Interceptor {
  readonly entryPoint: string;
  readonly functionName: string;
  readonly className: string;
  /** The source text of an element for `withInterceptors`. */
  asFunction(use: Use): string;
  /** The source text of a provider's `useClass` or `useFactory` property. */
  asClass(use: Use): string;
}

/** For an app with `withHttpRoutes`, whose routes only this interceptor serves. */
export const ROUTES_INTERCEPTOR: Interceptor = {
  entryPoint: 'ngx-xqueue/http',
  functionName: 'xQueueInterceptor',
  className: 'XQueueInterceptor',
  asFunction: (use) => use('xQueueInterceptor'),
  asClass: (use) => `useClass: ${use('XQueueInterceptor')}`,
};

/** `autoThrottle` for every request, or for those to `api`. Throws if no request could match that. */
export function autoThrottleFor(api: string | undefined): Interceptor {
  if (api !== undefined) checkApi(api);
  const options = api === undefined ? '' : `{ match: ${quote(api)} }`;
  return {
    entryPoint: 'ngx-xqueue/auto',
    functionName: 'autoThrottle',
    className: 'AutoThrottleInterceptor',
    asFunction: (use) => `${use('autoThrottle')}(${options})`,
    asClass: (use) => {
      const name = use('AutoThrottleInterceptor');
      return options ? `useFactory: () => new ${name}(${options})` : `useClass: ${name}`;
    },
  };
}

function checkApi(api: string): void {
  const isAddress = /^(https?:\/\/[^/]|\/)[^\s?#*]*$/i.test(api);
  if (isAddress && URL.canParse(api, 'http://localhost')) return;
  throw new SchematicsException(
    `ngx-xqueue: --api must be a path such as /api, or a URL such as https://api.example/v1, with no query or wildcard. Got "${api}".`,
  );
}

function quote(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}
