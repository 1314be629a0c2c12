import { PlatformLocation } from '@angular/common';
import type { HttpRequest } from '@angular/common/http';
import { DOCUMENT, inject, InjectionToken } from '@angular/core';
import { ɵQUEUE_REGISTRY, type ɵQueueBinding } from 'ngx-xqueue/private/angular';
import { createMatcher, type Matcher } from './match';
import type { HttpRoute } from './route';

export interface CompiledRoute {
  readonly options: HttpRoute;
  readonly matches: Matcher;
  readonly queue: () => ɵQueueBinding;
  /** Tells a development build that the interceptor can see this route. */
  wasConsulted?: boolean;
}

/** The checked routes of each `withHttpRoutes` in one injector. */
export const ROUTES = new InjectionToken<HttpRoute[][]>('ngx-xqueue route lists');

/** An injector's routes, followed by those of its parents. */
export const ROUTE_TABLE = new InjectionToken<readonly CompiledRoute[]>('ngx-xqueue routes', {
  factory: () => [],
});

export function createRouteTable(): CompiledRoute[] {
  const registry = inject(ɵQUEUE_REGISTRY);
  const base = injectBaseUrl();
  const own = inject(ROUTES)
    .flat()
    .map((options): CompiledRoute => {
      const { queue, match } = options;
      return {
        options,
        matches: createMatcher(options, base),
        queue: queue === undefined ? registry.define({ name: `${match}` }) : registry.find(queue),
      };
    });
  return [...own, ...(inject(ROUTE_TABLE, { skipSelf: true, optional: true }) ?? [])];
}

export function findRoute(
  table: readonly CompiledRoute[],
  request: HttpRequest<unknown>,
): CompiledRoute | undefined {
  return table.find((route) => {
    route.wasConsulted = true;
    return route.matches(request);
  });
}

function injectBaseUrl(): () => string {
  const document = inject(DOCUMENT);
  if (document === globalThis.document) return () => document.baseURI;
  // The server's document has no `baseURI`.
  const location = inject(PlatformLocation);
  const page = location.hostname ? location.href : 'http://localhost';
  const { href } = new URL(location.getBaseHrefFromDOM() || page, page);
  return () => href;
}
